// Decides a request, whatever the HTTP interface.
import { encodeText } from '../protocol/bytes.ts';
import { type Control, serializeControl } from '../protocol/control.ts';
import { parseCredentials } from '../protocol/parse.ts';
import type { ResponseKind } from '../protocol/response.ts';
import type { Awaitable, ServerScheme } from './schemes/scheme.ts';
import type { Store } from './store.ts';

export interface RouteOptions<User> {
  /** Authentication-Control. Each parameter goes out only on the responses on which it counts. */
  control?: Control;
  /** Whether this user may use the route. If not, the answer is 403. */
  allow?(user: User): Awaitable<boolean>;
  /** The HTML of a 401 or 403. With `authStyle: 'non-modal'` it is what a guest sees. */
  page?(status: 401 | 403, target: string): Awaitable<string>;
}

export interface Route<User> extends RouteOptions<User> {
  realm: string;
  required: boolean;
  schemes: readonly { scheme: ServerScheme<User>; store: Store }[];
}

export interface Decision<User> {
  user?: User;
  headers: [string, string][];
  /** Set when the handler must not run. */
  refusal?: { status: 401 | 403; html: string };
}

const defaultPage = (status: 401 | 403) => {
  const text = status === 401 ? 'Please log in' : 'This account may not see this page';
  return `<!doctype html><html lang="en"><meta name="color-scheme" content="light dark"><title>${text}</title><h1>${text}</h1></html>`;
};

export async function decide<User>(
  route: Route<User>,
  method: string,
  target: string,
  authorization?: string,
): Promise<Decision<User>> {
  const { schemes, control = {}, allow, page = defaultPage } = route;
  const realm = encodeText(route.realm);
  const credentials = authorization ? parseCredentials(authorization) : undefined;
  const entries = schemes.map(({ scheme, store }) => ({ scheme, context: { realm, method, target, store } }));
  const used = entries.find(({ scheme }) => scheme.name.toLowerCase() === credentials?.scheme);
  const result =
    (credentials && (await used?.scheme.verify(credentials, used.context))) ||
    ({ kind: 'initializing' } as const);

  const headers: [string, string][] = [];
  const add = (name: string, value: string | undefined) => value && headers.push([name, value]);
  const addControl = (scheme: ServerScheme<User>, kind: ResponseKind) =>
    add('Authentication-Control', serializeControl({ scheme: scheme.name, realm }, control, kind));
  const refuse = async (status: 401 | 403) => ({
    headers,
    refusal: { status, html: await page(status, target) },
  });

  if (result.kind === 'successful' && used) {
    add('Authentication-Info', result.info);
    addControl(used.scheme, 'successful');
    if (!allow || (await allow(result.user))) return { user: result.user, headers };
    add('WWW-Authenticate', used.scheme.forbidden?.(used.context));
    return refuse(403);
  }

  // RFC 8053 §3: a failed or unfinished attempt gets a 401, also on an optional route.
  const demand = route.required || result.kind !== 'initializing';
  for (const entry of result.kind === 'intermediate' && used ? [used] : entries) {
    const challenges =
      entry === used && 'challenges' in result
        ? result.challenges
        : await entry.scheme.challenges(entry.context);
    for (const challenge of challenges)
      add(demand ? 'WWW-Authenticate' : 'Optional-WWW-Authenticate', challenge);
    addControl(entry.scheme, result.kind);
  }
  return demand ? refuse(401) : { headers };
}
