// Who a request is from. It is worked out once, however many guards the request passes.
import { parseCredentials } from '../../protocol/parse.ts';
import type { Attempts, Limited, Unchecked } from './attempts.ts';
import { mayBeForeign } from './cross-origin.ts';
import { isUser } from './schemes/account.ts';
import type {
  Awaitable,
  IncomingRequest,
  SchemeContext,
  ServerScheme,
  Verification,
} from './schemes/scheme.ts';
import type { Store } from './store.ts';
import { Interrupted } from './unavailable.ts';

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
  /** The host and port that the visitor asked for. */
  host?: string;
  /** Whether the visitor is known to use https. */
  secure?: boolean;
  address(): string | undefined;
}

export type Identified<User> = {
  used?: Offered<User>;
  username?: string;
} & (Verification<User> | Limited | Unchecked);

export const contextOf = (
  { realm }: Site<unknown>,
  { store }: { store: Store },
  incoming: Incoming,
): SchemeContext => {
  const { method, target, request, authorization } = incoming;
  return { realm, method, target, store, request, authorization };
};

const PAUSES = [5, 20, 100, 400];

/** Runs `work` again after a pause while it finds a password file half written. */
async function retried<Result>(work: () => Awaitable<Result>): Promise<Result> {
  for (const pause of PAUSES) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  return work();
}

export async function identify<User>(site: Site<User>, incoming: Incoming): Promise<Identified<User>> {
  const credentials = incoming.authorization ? parseCredentials(incoming.authorization) : undefined;
  const used =
    credentials && site.schemes.find(({ scheme }) => scheme.name.toLowerCase() === credentials.scheme);
  if (!credentials || !used) return { kind: 'initializing' };

  const verify = async (username?: string): Promise<Identified<User>> => {
    const result = await retried(() => used.scheme.verify(credentials, contextOf(site, used, incoming)));
    // A custom scheme that returns no user fails closed too.
    const nobody = !result || (result.kind === 'successful' && result.user !== 0 && !isUser(result.user));
    return nobody ? { kind: 'initializing' } : { username, ...result, used };
  };
  if (!site.attempts) return verify();
  const address = incoming.address();
  if (!address)
    throw new TypeError('createAuth: attempts needs the client’s address. Give it with the option `address`');
  const { scheme } = used;
  const username = scheme.username?.(credentials);
  const attempt = {
    username,
    guess: scheme.repeatable || scheme.constant ? incoming.authorization : undefined,
    repeatable: scheme.repeatable,
    foreign: mayBeForeign(incoming),
  };
  return site.attempts(address, attempt, () => verify(username));
}
