// Decides a request by the gate's rules, for the proxy, the folder and forward-auth alike.
import { encodeText } from '../../protocol/bytes.ts';
import { originOf } from '../../protocol/origin.ts';
import { parseCredentials } from '../../protocol/parse.ts';
import { decodeBasic } from '../../protocol/schemes/basic.ts';
import { decide, type Route } from '../server/decide.ts';
import type { AuthOutcome, Control, Store } from '../server/index.ts';
import { createRoutes } from '../server/routes.ts';
import { type Asked, pathOf } from './asked.ts';
import { logFault, logOutcome, quoted } from './log.ts';
import { createLoginPaths } from './login-paths.ts';
import type { Member, Members } from './members.ts';
import { createRules, type Rule } from './rules.ts';
import type { GateConfig } from './settings/schema.ts';
import { refusedWith, type Verdict } from './verdict.ts';

export interface Judge {
  /** `aliases` are other paths by which the same thing is known. It rejects when a file cannot be read. */
  verdictOn(asked: Asked, aliases?: string[]): Promise<Verdict>;
  /** Whether the rules let a member make this request. */
  allows(member: Member, asked: Asked, aliases?: string[]): boolean;
}

const BYPASSED: Verdict = { outcome: 'guest', headers: [], bypassed: true };

const allowedBy = (rules: Rule[], { name }: Member) =>
  rules.every(({ users }) => !users || users.includes(name));

const lineOf = ({ method, target }: Asked) => quoted(`${method} ${pathOf(target)}`, 200);

export function createJudge(config: GateConfig, members: Members, storeFor: (use: string) => Store): Judge {
  const { realm, attempts = true, allowPreflight, origin } = config;
  // Behind a proxy that changes Host, --origin is what tells the site's own pages.
  const trustedOrigins = [...(config.trustedOrigins ?? []), ...(originOf(origin) ? [originOf(origin)] : [])];
  const { schemes } = members;
  const routeOf = createRoutes(
    { realm, schemes, attempts, allowPreflight, trustedOrigins, format: 'text' },
    storeFor,
  );
  const onOutcome = (event: AuthOutcome) => logOutcome(event, members.has);
  const routeWith = (required: boolean, control?: Control) => ({
    ...routeOf(required, { control }),
    onOutcome,
  });

  async function verdictBy(route: Route<Member>, asked: Asked): Promise<Verdict> {
    // Digest signs the path that the visitor sees.
    const incoming = asked.prefix ? { ...asked, target: asked.prefix + asked.target } : asked;
    const decision = await decide(route, incoming, {});
    const notice = decision.refusal?.code;
    if (notice === 'cross_origin')
      logFault(
        "A member's request from another origin was refused. --trusted-origins lists those that may send one",
        `${lineOf(asked)} from ${quoted(asked.headers.origin ?? '', 100)} to ${quoted(asked.host ?? '', 100)}`,
      );
    return notice ? { ...decision, notice } : decision;
  }

  const loginPaths = createLoginPaths(config, routeWith, verdictBy);
  const rulesFor = createRules(config, (rule) => {
    const route = routeWith(rule.access === 'required', { ...config.control, ...rule.control });
    // A refusal on a bypassed path is only the app's own login going by.
    if (rule.access === 'bypass')
      route.onOutcome = (event) => void (event.outcome === 'refused' || onOutcome(event));
    return { ...rule, route };
  });

  /** A member's browser sends its login to every path, and the app must not get it on a bypassed one either. */
  function mayBeOurs(authorization = ''): boolean {
    const credentials = parseCredentials(authorization);
    if (!schemes.some(({ name }) => name.toLowerCase() === credentials?.scheme)) return false;
    const username = credentials && decodeBasic(credentials)?.username;
    if (username !== undefined) return members.has(username.normalize());
    return credentials?.params.get('realm') === encodeText(realm);
  }

  function amended(verdict: Verdict, { access, readOnly }: Rule, asked: Asked): Verdict {
    const { outcome } = verdict;
    // The app may have an account of the same name, with a password of its own.
    if (access === 'bypass' && outcome === 'refused' && /^basic /i.test(asked.authorization ?? ''))
      return BYPASSED;
    if (outcome === 'guest' && (access === 'public' || access === 'bypass'))
      return { ...verdict, headers: [] };
    if (outcome !== 'challenged' || !readOnly) return verdict;
    logFault(
      'A guest was asked to log in, since guests only read. A rule with "methods" lets them do more',
      lineOf(asked),
    );
    return { ...verdict, notice: 'read_only' };
  }

  return {
    async verdictOn(asked, aliases) {
      const own = loginPaths(asked);
      if (own) return own;
      const rules = rulesFor(asked, aliases);
      const strictest = rules?.[0];
      if (!rules || !strictest) return refusedWith('bad_path');
      if (strictest.access === 'bypass' && !mayBeOurs(asked.authorization)) return BYPASSED;
      const route = rules.some(({ users }) => users)
        ? { ...strictest.route, allow: (member: Member) => allowedBy(rules, member) }
        : strictest.route;
      return amended(await verdictBy(route, asked), strictest, asked);
    },
    allows(member, asked, aliases) {
      const rules = rulesFor(asked, aliases);
      return rules !== undefined && allowedBy(rules, member);
    },
  };
}
