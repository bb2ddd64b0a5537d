// Who a request is from. It is worked out once, however many guards the request passes.
import { parseCredentials } from '../protocol/parse.ts';
import type { Attempts } from './attempts.ts';
import { isUser } from './schemes/account.ts';
import type {
  Awaitable,
  IncomingRequest,
  SchemeContext,
  ServerScheme,
  Verification,
} from './schemes/scheme.ts';
import type { Store } from './store.ts';
import { whenReady } from './when-ready.ts';

export interface Offered<User> {
  scheme: ServerScheme<User>;
  store: Store;
}

export interface Site<User> {
  /** As a byte string. */
  realm: string;
  schemes: readonly Offered<User>[];
  attempts?: Attempts;
}

/** A request, whatever the HTTP interface. */
export interface Incoming {
  request: IncomingRequest;
  method: string;
  target: string;
  authorization?: string;
  address(): string | undefined;
}

export type Identified<User> = {
  used?: Offered<User>;
  username?: string;
} & (Verification<User> | { kind: 'limited'; wait: number });

export const contextOf = (
  { realm }: Site<unknown>,
  { store }: { store: Store },
  incoming: Incoming,
): SchemeContext => {
  const { method, target, request, authorization } = incoming;
  return { realm, method, target, store, request, authorization };
};

/** The count is read again after the check, or parallel guesses would all be judged before the first is counted. */
async function withinLimits<User>(
  attempts: Attempts,
  address: string | undefined,
  claimed: string | undefined,
  verify: () => Awaitable<Identified<User>>,
): Promise<Identified<User>> {
  if (!address)
    throw new TypeError('createAuth: attempts needs the client’s address. Give it with the option `address`');
  const barred = await attempts.wait(address, claimed);
  if (barred > 0) return { kind: 'limited', wait: barred, username: claimed };
  const result = await verify();
  const { username } = result;
  const wait = await attempts[result.kind === 'negative' ? 'fail' : 'wait'](address, username);
  return wait > 0 ? { kind: 'limited', wait, username } : result;
}

export function identify<User>(site: Site<User>, incoming: Incoming): Awaitable<Identified<User>> {
  const credentials = incoming.authorization ? parseCredentials(incoming.authorization) : undefined;
  const used =
    credentials && site.schemes.find(({ scheme }) => scheme.name.toLowerCase() === credentials.scheme);
  if (!credentials || !used) return { kind: 'initializing' };

  const verify = (claimed?: string) =>
    whenReady(
      used.scheme.verify(credentials, contextOf(site, used, incoming)),
      (result): Identified<User> => {
        // A scheme of the owner's own making fails closed too.
        const nobody = !result || (result.kind === 'successful' && result.user !== 0 && !isUser(result.user));
        return nobody ? { kind: 'initializing' } : { username: claimed, ...result, used };
      },
    );
  if (!site.attempts) return verify();
  const claimed = used.scheme.username?.(credentials);
  return withinLimits(site.attempts, incoming.address(), claimed, () => verify(claimed));
}
