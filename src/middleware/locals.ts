// Puts the helper in a request's locals, and never in the way of a value of the app's own.
import type { RequestAccess } from '../routes/frameworks/requests';
import { isHelper, type RequestUrls } from './request-url';

interface Offer {
  urls: RequestUrls;
  access: RequestAccess<unknown, unknown>;
  name: string;
}

const asPlainValue = (value: unknown): PropertyDescriptor => ({
  value,
  writable: true,
  enumerable: true,
  configurable: true,
});

export function offerHelper({ urls, access, name }: Offer, first: unknown, second: unknown): void {
  const locals = access.locals(first, second);
  const before = locals[name];
  if (before !== undefined && !isHelper(before)) return;
  const helper = urls.helperFor(first, before);
  const { sharedLocal } = access;
  if (!sharedLocal) {
    locals[name] = helper;
    return;
  }
  // A view gets each of these locals on top of its app's. So where the app has a value, the helper
  // is there for code and not listed for views. A sub-app is not known until the request is in it.
  const isListed = sharedLocal(first, name) === undefined;
  Reflect.defineProperty(locals, name, {
    enumerable: isListed,
    configurable: true,
    get() {
      const own = isListed ? sharedLocal(first, name) : undefined;
      return own === undefined ? helper : own;
    },
    set(this: object, value: unknown) {
      Reflect.defineProperty(this, name, asPlainValue(value));
    },
  });
}
