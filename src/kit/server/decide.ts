// Decides a request, whatever the HTTP interface.
import type { Control } from '../../protocol/control.ts';
import type { ResponseKind } from '../../protocol/response.ts';
import { isForged } from './cross-origin.ts';
import { contextOf, type Identified, type Incoming, identify, type Offered, type Site } from './identify.ts';
import { isPreflight } from './preflight.ts';
import { CONTENT_TYPES, defaultBody, REFUSALS, type RefusalCode, type RefusalFormat } from './refusal.ts';
import type { Awaitable } from './schemes/scheme.ts';
import { Unavailable } from './unavailable.ts';

export interface RouteOptions<User> {
  /** Authentication-Control. Each parameter goes out only on the responses on which it counts. */
  control?: Control;
  /** Whether this user may use the route. If not, the answer is 403. */
  allow?(user: User): Awaitable<boolean>;
  /** The body of a 401 or 403. With `authStyle: 'non-modal'` it is what a guest sees. */
  page?(status: 401 | 403, target: string): Awaitable<string>;
  /** The format of a refusal's body. The default is HTML. */
  format?: RefusalFormat;
  /** Lets a CORS preflight pass as a guest's request. Anybody can send one. */
  allowPreflight?: boolean;
  /** The other origins whose pages may change something, or open a WebSocket, as a member. */
  trustedOrigins?: readonly string[];
}

/** What became of a request. It holds no password, token or query. */
export interface AuthOutcome {
  /** `continued` is a step of Mutual, or a stale Digest nonce. */
  outcome:
    | 'guest'
    | 'challenged'
    | 'continued'
    | 'accepted'
    | 'refused'
    | 'forbidden'
    | 'limited'
    | 'unavailable';
  method: string;
  path: string;
  scheme?: string;
  /** As the client gave it, so treat it like any other input. */
  username?: string;
  address?: string;
  /** With `forbidden`, where `allow` is not the cause: what is, and the option that allows it. */
  reason?: string;
  /** With `unavailable`: why. */
  error?: Error;
}

export interface Route<User> extends RouteOptions<User>, Site<User> {
  required: boolean;
  controlLine(offered: Offered<User>, kind: ResponseKind): string | undefined;
  onOutcome?(outcome: AuthOutcome): unknown;
}

export type Header = [name: string, value: string];

export interface Decision<User> {
  outcome: AuthOutcome['outcome'];
  user?: User;
  headers: Header[];
  /** Set when the handler must not run. */
  refusal?: { code: RefusalCode; status: number; type: string; body: string };
}

/** One request's way through the guards of one `Auth`. The last guard's decision counts. */
export interface Visit<User> {
  identified?: Promise<Identified<User>>;
  decision?: Decision<User>;
}

const line = (name: string, value: string | undefined): Header[] => (value ? [[name, value]] : []);

async function refuse<User>(
  { page, format = 'html' }: Route<User>,
  { target }: Incoming,
  outcome: Decision<User>['outcome'],
  code: RefusalCode,
  headers: Header[],
): Promise<Decision<User>> {
  const [status] = REFUSALS[code];
  const isOwners = page && (code === 'unauthorized' || code === 'forbidden');
  const body = isOwners ? await page(REFUSALS[code][0], target) : defaultBody(code, format);
  return { outcome, headers, refusal: { code, status, type: CONTENT_TYPES[format], body } };
}

async function challenge<User>(
  route: Route<User>,
  incoming: Incoming,
  who: Identified<User>,
): Promise<Decision<User>> {
  if (who.kind === 'limited')
    return refuse(route, incoming, 'limited', 'too_many_attempts', [['Retry-After', String(who.wait)]]);
  if (who.kind === 'misdirected') return refuse(route, incoming, 'refused', 'bad_request', []);
  if (route.allowPreflight && isPreflight(incoming.request)) return { outcome: 'guest', headers: [] };
  // RFC 8053 §3: a failed or unfinished attempt gets a 401, also on an optional route.
  const demand = route.required || who.kind !== 'initializing';
  const headers: Header[] = [];
  for (const offered of who.kind === 'intermediate' && who.used ? [who.used] : route.schemes) {
    const own = offered === who.used && 'challenges' in who ? who.challenges : undefined;
    for (const each of own ?? (await offered.scheme.challenges(contextOf(route, offered, incoming))))
      headers.push(...line(demand ? 'WWW-Authenticate' : 'Optional-WWW-Authenticate', each));
    headers.push(...line('Authentication-Control', route.controlLine(offered, who.kind)));
  }
  if (!demand) return { outcome: 'guest', headers };
  const outcome =
    who.kind === 'negative' ? 'refused' : who.kind === 'intermediate' ? 'continued' : 'challenged';
  return refuse(route, incoming, outcome, 'unauthorized', headers);
}

async function admit<User>(
  route: Route<User>,
  incoming: Incoming,
  who: Identified<User>,
): Promise<Decision<User>> {
  if (who.kind !== 'successful' || !who.used) return challenge(route, incoming, who);
  const { used, user } = who;
  const headers = [
    ...line('Authentication-Info', who.info),
    ...line('Authentication-Control', route.controlLine(used, 'successful')),
  ];
  if (isForged(incoming, used.scheme.name, route.trustedOrigins))
    return refuse(route, incoming, 'forbidden', 'cross_origin', headers);
  if (!route.allow || (await route.allow(user))) return { outcome: 'accepted', user, headers };
  const reason = line('WWW-Authenticate', used.scheme.forbidden?.(contextOf(route, used, incoming)));
  return refuse(route, incoming, 'forbidden', 'forbidden', [...headers, ...reason]);
}

/** Calls `onOutcome`. An error in that hook is ignored, so that it cannot change the response. */
function report<User>(
  { onOutcome }: Route<User>,
  { method, target, address }: Incoming,
  more: Omit<AuthOutcome, 'method' | 'path'>,
) {
  const path = target.replace(/^\w+:\/\/[^/]*|\?.*/gs, '');
  try {
    const told = onOutcome?.({ method, path, address: address(), ...more });
    if (told) Promise.resolve(told).catch(() => {});
  } catch {
    // As for a rejection.
  }
}

/** Rejects with the error of a look-up. */
export async function decide<User>(
  route: Route<User>,
  incoming: Incoming,
  visit: Visit<User>,
): Promise<Decision<User>> {
  function settle(decision: Decision<User>, who?: Identified<User>, error?: Error): Decision<User> {
    const { outcome, refusal } = decision;
    if (route.onOutcome && outcome !== visit.decision?.outcome) {
      const reason = refusal?.code === 'cross_origin' ? REFUSALS.cross_origin[1] : undefined;
      const scheme = who?.used?.scheme.name;
      report(route, incoming, { outcome, scheme, username: who?.username, reason, error });
    }
    visit.decision = decision;
    return decision;
  }

  try {
    visit.identified ??= identify(route, incoming);
    const who = await visit.identified;
    return settle(await admit(route, incoming, who), who);
  } catch (error) {
    if (!(error instanceof Unavailable)) throw error;
    const refusal = await refuse(route, incoming, 'unavailable', 'unavailable', [['Retry-After', '1']]);
    return settle(refusal, undefined, error);
  }
}

/** RFC 8053 §3: where the handler answers a guest with 401, the offer becomes a demand. */
export const nameFor = (status: number, name: string): string =>
  status === 401 && name === 'Optional-WWW-Authenticate' ? 'WWW-Authenticate' : name;
