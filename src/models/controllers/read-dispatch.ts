import { type Fn, sourceOf } from '../../inspector/peek';
import { lookupIn } from '../packages/marks';
import { AWILIX } from './awilix';
import type { Dispatch } from './dispatch';
import { NEST } from './nest';
import { ROUTING_CONTROLLERS } from './routing-controllers';

const readerOf = lookupIn([...NEST, ...ROUTING_CONTROLLERS, ...AWILIX]);

/** Where a function of a known framework takes the request, if it is one. */
export const dispatchOf = (fn: Fn): Dispatch | undefined =>
  readerOf(fn, sourceOf(fn))?.row.read(fn);
