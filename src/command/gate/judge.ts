// Decides a request by the gate's rules, for the proxy, the folder and forward-auth alike.
import { encodeText } from '../../protocol/bytes.ts';
import { parseCredentials } from '../../protocol/parse.ts';
import { decodeBasic } from '../../protocol/schemes/basic.ts';
import { type Decision, decide, type Route } from '../../server/decide.ts';
import type { Incoming } from '../../server/identify.ts';
import type { AuthOutcome, Store } from '../../server/index.ts';
import { createRoutes } from '../../server/routes.ts';
import { type GateConfig, type PathRule, standsInFront } from './config.ts';
import { logOutcome } from './log.ts';
import type { Members } from './members.ts';
import { createPathRules } from './paths.ts';

/** `bypassed`: the request and its response are the app's own business. */
export type Verdict = Decision<string> & { bypassed?: true };

/** Undefined when the target is no plain path. `aliases` are other paths by which the same thing is known. */
export type Judge = (incoming: Incoming, aliases?: string[]) => Promise<Verdict | undefined>;

const BYPASSED: Verdict = { outcome: 'guest', headers: [], bypassed: true };

const pageOf = (path: string) => path.replace(/\?.*/s, '').replace(/\/$/, '');

export function createJudge(config: GateConfig, members: Members, storeFor: (use: string) => Store): Judge {
  const { realm, control, attempts = true, logoutPath, paths = [], allowPreflight } = config;
  const format = standsInFront(config) ? 'html' : 'text';
  const routeOf = createRoutes(
    { realm, schemes: members.schemes, control, attempts, allowPreflight, format },
    storeFor,
  );

  function prepared({ access = 'required', users, control, path }: PathRule) {
    // A refusal on a bypassed path is only the app's own login going by.
    const onOutcome = (event: AuthOutcome) =>
      (access === 'bypass' && event.outcome === 'refused') || logOutcome(event, members.has);
    const route = (required: boolean, own = control) => ({
      ...routeOf(required, { control: own }),
      onOutcome,
    });
    return {
      ...{ path, access, users: users?.map((name) => name.normalize()) },
      route: route(access === 'required'),
      logout: route(access === 'required', { ...control, logoutTimeout: 0 }),
    };
  }
  type Rule = ReturnType<typeof prepared>;

  const fallback = prepared({ path: '/', access: config.optional ? 'optional' : 'required' });
  const rulesFor = createPathRules(paths.map(prepared), fallback);
  const logoutPage =
    logoutPath === undefined ? undefined : pageOf(new URL(logoutPath, 'http://gate').pathname);

  /** The logout page keeps the rules of its place. Only where there are none may a guest see it, to say goodbye. */
  function routeFor(strictest: Rule, rules: Rule[], target: string): Route<string> {
    if (logoutPage !== undefined && pageOf(target) === logoutPage) {
      const isOpen = rules.every((rule) => rule === fallback) && logoutPage !== '' && !target.includes('?');
      return isOpen ? { ...strictest.logout, required: false } : strictest.logout;
    }
    return strictest.route;
  }

  /** A member's browser sends its login to every path, and the app must not get it on a bypassed one either. */
  function mayBeOurs(authorization = ''): boolean {
    const credentials = parseCredentials(authorization);
    if (!members.schemes.some(({ name }) => name.toLowerCase() === credentials?.scheme)) return false;
    const username = credentials && decodeBasic(credentials)?.username;
    if (username !== undefined) return members.has(username.normalize());
    return credentials?.params.get('realm') === encodeText(realm);
  }

  return async (incoming, aliases = []) => {
    const rules = rulesFor(incoming.target, ...aliases);
    const strictest = rules?.[0];
    if (!rules || !strictest) return undefined;
    const { access } = strictest;
    if (access === 'bypass' && !mayBeOurs(incoming.authorization)) return BYPASSED;

    const route = routeFor(strictest, rules, incoming.target);
    const allow = (user: string) => rules.every(({ users }) => !users || users.includes(user));
    const decision = await decide(
      rules.some(({ users }) => users) ? { ...route, allow } : route,
      incoming,
      {},
    );
    // The app may have an account of the same name, with a password of its own.
    if (
      access === 'bypass' &&
      decision.outcome === 'refused' &&
      /^basic /i.test(incoming.authorization ?? '')
    )
      return BYPASSED;
    const offers = access === 'optional' || access === 'required';
    return decision.outcome === 'guest' && !offers ? { ...decision, headers: [] } : decision;
  };
}
