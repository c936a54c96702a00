// tsoa. It generates plain handlers, which describe their arguments in a table and hand it to a helper.
import { type Fn, nameOf, peek, sourceOf } from '../../inspector/peek';
import { lookupIn } from '../packages/marks';
import { valuesOf } from '../packages/row';
import { ELSEWHERE, memberOf, type Source } from './dispatch';

const RUNTIME = { name: '@tsoa/runtime', majors: '6' };

const helperOf = lookupIn([
  { ...RUNTIME, role: 'arguments' as const, mark: /^getValidatedArgs\(params\)/ },
  { ...RUNTIME, role: 'call' as const, mark: /^async apiHandler\(params\)/ },
]);

/** `arguments` gathers the method's arguments, and `call` calls it and answers. */
export function tsoaHelperOf(fn: Fn): 'arguments' | 'call' | undefined {
  const source = sourceOf(fn);
  // Before version 6 the helper is generated too, so it is in no package.
  const isGenerated =
    nameOf(fn) === 'getValidatedArgs' &&
    /case ['"]path['"]:\s*return [\w.]*ValidateParam\(/.test(source);
  return isGenerated ? 'arguments' : helperOf(fn, source)?.row.role;
}

export function sourcesIn(table: unknown): Source[] {
  return valuesOf(table).map((argument) => {
    const [place, name] = [peek(argument, 'in'), peek(argument, 'name')];
    if (place === 'request') return { from: 'request' };
    if (place === 'query') return memberOf('query', name);
    if (place === 'body' || place === 'body-prop') return memberOf('body', undefined);
    if (place === 'request-prop' && name === 'params') return { from: 'params' };
    if (place !== 'path' || typeof name !== 'string') return ELSEWHERE;
    return { from: 'param', name, optional: !peek(argument, 'required'), raw: false };
  });
}
