export { routeTable, type RouteTable } from './reverse/route-table';
export { named, type Middleware, type NamedOptions } from './table/named';
export { normalize, type Form } from './patterns/normalize';
export { ReverseError } from './reverse/error';
