// What an entry of the `guards` option asks for.
import type { RoutePlacement } from '../routes/table/placements';
import { coversPath, type Guard } from './options';

export const isUnder = ({ path }: Guard, route: RoutePlacement): boolean =>
  coversPath(path.toLowerCase(), route.path.toLowerCase());

/** An exception is a path or a prefix, perhaps after a method. That of GET covers HEAD. */
function isExcepted({ except = [] }: Guard, method: string, path: string): boolean {
  return except.some((exception) => {
    const [, only = method, pattern = exception] = /^([a-z-]+) +(\S.*)/i.exec(exception) ?? [];
    const methods = [method, 'ALL', method === 'HEAD' && 'GET'];
    return methods.includes(only.toUpperCase()) && coversPath(pattern, path);
  });
}

/** The methods by which a request reaches the route and must pass the guard. `ALL` is any. */
export function methodsToGuard(guard: Guard, route: RoutePlacement): string[] {
  const hasOwnEntry = (method: string): boolean =>
    route.layer.endpoints.some((endpoint) => endpoint.method === method);
  const takes = (method: string): boolean => {
    if (method === route.method) return true;
    const standsIn = route.method === 'ALL' || (route.method === 'GET' && method === 'HEAD');
    return standsIn && !hasOwnEntry(method);
  };
  const methods = guard.methods?.map((method) => method.toUpperCase()) ?? [route.method];
  return methods.filter((method) => takes(method) && !isExcepted(guard, method, route.path));
}
