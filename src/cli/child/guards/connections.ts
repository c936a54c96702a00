// The app's outgoing connections: left pending offline, and otherwise watched.
import dgram from 'node:dgram';
import dns from 'node:dns';
import { errorMonitor, type EventEmitter } from 'node:events';
import { syncBuiltinESMExports } from 'node:module';
import { isIP, Socket } from 'node:net';
import { isObject, peek } from '../../../inspector/peek';
import { unique } from '../../../base/lists';
import { type Method, onEachModule, replaceMethod } from '../modules';

interface Connection {
  address: string;
  state: 'pending' | 'answered' | 'failed';
  socket?: Socket;
  /** How much had been read at the last write. */
  askedAt?: number;
}

/** tsx talks to its own parent over a pipe, which is nothing that the app waits for. */
const LOADER_PIPE = /tsx-[^\\/]*[\\/]\d+\.pipe$/;
const DNS_QUERY = /^(lookup|resolve|reverse)/;
const SERVICE_LABELS = /^(_\w+\.)+/;
const PRISMA = 'the database of Prisma';

const connections: Connection[] = [];
let firstFailure: number | undefined;

function begin(address: string, socket?: Socket): Record<'succeed' | 'fail' | 'ask', () => void> {
  const connection: Connection = { address, state: 'pending', socket };
  connections.push(connection);
  return {
    ask: () => void (connection.askedAt = socket?.bytesRead),
    succeed: () => void (connection.state = 'answered'),
    fail() {
      if (!isPending(connection)) return;
      connection.state = 'failed';
      firstFailure ??= performance.now();
    },
  };
}

/** A server that accepts a connection and then says nothing has not answered. */
const isPending = ({ state, socket }: Connection): boolean =>
  state === 'pending' && !socket?.bytesRead;

/** A socket that is open, and has asked nothing, waits for nothing. */
const isAwaited = (connection: Connection): boolean => {
  const { socket } = connection;
  return isPending(connection) && (!socket || socket.connecting || socket.bytesWritten > 0);
};

function addressesOf(some: readonly Connection[]): string[] {
  const all = unique(some.map(({ address }) => address));
  // A socket looks up its own host.
  return all.filter((host) => !all.some((address) => address.startsWith(`${host}:`)));
}

export const addresses = (): string[] => addressesOf(connections);

export const unanswered = (): string[] => addressesOf(connections.filter(isAwaited));

/** Those that failed, and did not answer on another try. */
export function refused(): string[] {
  const reached = connections.filter(
    ({ state, socket }) => state === 'answered' || socket?.bytesRead,
  );
  const good = new Set(reached.map(({ address }) => address));
  return addressesOf(
    connections.filter(({ state, address }) => state === 'failed' && !good.has(address)),
  );
}

export const awaited = (): string[] => unique([...refused(), ...unanswered()]);

export const firstFailureTime = (): number | undefined => firstFailure;

export const hasOpenConnection = (): boolean =>
  connections.some(({ socket }) => socket && !socket.connecting && !socket.destroyed);

export const bytesReceived = (): number =>
  connections.reduce((sum, { socket }) => sum + (socket?.bytesRead ?? 0), 0);

/** Whether a server owes an answer, as to a slow statement. */
export const isMidRequest = (): boolean =>
  connections.some(
    ({ socket, askedAt }) => socket?.destroyed === false && askedAt === socket.bytesRead,
  );

/** A query that no stand-in can answer. */
export function leavePending(address: string): Promise<never> {
  begin(address);
  return new Promise(() => {});
}

/** `net.connect()` hands over its arguments as one list. */
function addressIn(args: unknown[]): string {
  const [first, second] = args.flat();
  const given = isObject(first) ? first : { port: first, host: second };
  const { path, host, port } = given as { path?: unknown; host?: unknown; port?: string | number };
  if (typeof path === 'string' && path) return path;
  if (Number.isNaN(Number(port))) return String(port);
  return `${typeof host === 'string' && host ? host : 'localhost'}:${port}`;
}

function interceptSockets(offline: boolean): void {
  replaceMethod(
    Socket.prototype,
    'connect',
    (connect) =>
      function (...args) {
        const socket = this as Socket;
        const address = addressIn(args);
        if (LOADER_PIPE.test(address)) return connect.apply(socket, args);
        const connection = begin(address, socket);
        // A socket holds back what is written to it for as long as it is connecting.
        if (offline) return Object.assign(socket, { connecting: true });
        (socket as EventEmitter).once(errorMonitor, () => connection.fail());
        replaceMethod(socket, 'write', (write) => (...chunk) => {
          connection.ask();
          return write.apply(socket, chunk);
        });
        let isConnected = false;
        socket.once('connect', () => (isConnected = true));
        // A probe that only opens and closes has had all that it asked for.
        socket.once('close', () =>
          isConnected && socket.bytesWritten === 0 ? connection.succeed() : connection.fail(),
        );
        return connect.apply(socket, args);
      },
  );
  for (const key of offline ? ['send', 'bind'] : [])
    replaceMethod(
      dgram.Socket.prototype,
      key,
      () =>
        function () {
          return this;
        },
    );
}

/** For a call that goes out by other ways than a socket, and ends in a callback or a promise. */
const intercepted =
  (offline: boolean, addressOf: (args: unknown[]) => string | undefined) =>
  (original: Method): Method =>
    function (...args) {
      const address = addressOf(args);
      if (address === undefined) return original.apply(this, args);
      const connection = begin(address);
      const callback = args.at(-1);
      if (typeof callback === 'function') {
        if (offline) return undefined;
        return original.call(this, ...args.slice(0, -1), (error: unknown, ...rest: unknown[]) => {
          connection[error ? 'fail' : 'succeed']();
          (callback as Method).call(this, error, ...rest);
        });
      }
      if (offline) return new Promise(() => {});
      return Promise.resolve(original.apply(this, args)).then(
        (result) => (connection.succeed(), result),
        (error: unknown) => {
          connection.fail();
          throw error;
        },
      );
    };

function interceptLookups(offline: boolean): void {
  const remoteHost = ([host]: unknown[]): string | undefined =>
    typeof host === 'string' && host !== 'localhost' && !isIP(host)
      ? host.replace(SERVICE_LABELS, '')
      : undefined;
  for (const owner of [dns, dns.promises, dns.Resolver.prototype, dns.promises.Resolver.prototype])
    for (const key of Object.getOwnPropertyNames(owner).filter((name) => DNS_QUERY.test(name)))
      replaceMethod(owner, key, intercepted(offline, remoteHost));
  syncBuiltinESMExports();
}

/** Prisma's engine connects from native code, where no socket shows it. */
function interceptPrisma(offline: boolean): void {
  const seen = new WeakSet<object>();
  onEachModule(({ exports }) => {
    const client = peek(peek(exports, 'PrismaClient'), 'prototype');
    if (!isObject(client) || seen.has(client)) return;
    seen.add(client);
    for (const key of offline ? ['$connect', '_request'] : ['$connect'])
      replaceMethod(
        client,
        key,
        intercepted(offline, () => PRISMA),
      );
  });
}

export function interceptConnections(offline: boolean): void {
  interceptSockets(offline);
  interceptLookups(offline);
  interceptPrisma(offline);
}
