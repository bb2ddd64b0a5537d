import type { Request } from '../session/exchange.ts';
import { isFixed } from '../session/logins.ts';
import type { Session } from '../session/session.ts';
import { noteSigned, signWith } from '../session/sign.ts';
import { closest, originOf, plainUrl } from '../session/space.ts';
import type { Login } from '../session/state.ts';
import { endTurn } from '../session/turns.ts';
import { evictionUrl } from './chrome-eviction.ts';
import { isLookalike, proxyEvictionRule, type Rule, spaceRules } from './chrome-rules.ts';
import { surveyTabs } from './chrome-tabs.ts';
import { createTickets } from './chrome-tickets.ts';
import type { Navigations } from './navigations.ts';
import type { Details } from './requests.ts';

/** Takes over the requests of the tabs that need a fresh header on each. */
export interface Interceptor {
  carries(session: Session, login: Login): boolean;
  /** Whether it has this request in hand. */
  owns(details: Details): boolean;
  /** Attaches and detaches. Returns the rules that it needs. */
  sync(session: Session): Promise<Rule[]>;
}

/** Keeps Chrome's session rules in line with the state, and knows which requests they signed. */
export function createSigner(navigations: Navigations, interceptor?: Interceptor) {
  const tickets = createTickets();
  let headers = new Map<Login, string>();
  let applied: { rules: chrome.declarativeNetRequest.Rule[]; json: string } | undefined;

  async function fixedHeaders(session: Session): Promise<Map<Login, string>> {
    const { host, state } = session;
    const found = new Map<Login, string>();
    for (const login of state.logins) {
      const { identity, space, offer } = login;
      if (!identity || !login.accepted || !login.unasked || space.proxy || !isFixed(session, login)) continue;
      const target = { method: 'GET', url: offer.url };
      found.set(
        login,
        (await host.schemes(space.scheme).sign(login.state, identity, target, host.now())).header,
      );
    }
    return found;
  }

  /** Arranges that the next load of a document carries the login. */
  async function prepare(session: Session, request: Request, login: Login): Promise<void> {
    const standing = interceptor?.carries(session, login) || (login.accepted && isFixed(session, login));
    const header = standing ? undefined : (await signWith(session, request, login))?.header;
    if (header) await tickets.issue(session, request, login, header);
    else endTurn(session, login, request.id);
  }

  return {
    idOf: tickets.idOf,
    awaits: tickets.awaits,

    async sync(session: Session): Promise<void> {
      const { state } = session;
      const extra = (await interceptor?.sync(session)) ?? [];
      const origins = state.logins.filter(({ unasked }) => unasked).map(({ space }) => space.origin);
      const [tabs, seesPrivate] =
        origins.length + state.leftovers.length > 0
          ? await Promise.all([surveyTabs(origins, navigations), chrome.extension.isAllowedIncognitoAccess()])
          : [[], false];
      headers = await fixedHeaders(session);
      const rules = [
        ...spaceRules(state, { tabs, seesPrivate, headers }),
        ...tickets.rules(session),
        ...state.leftovers
          .filter(({ space }) => space.proxy)
          .map((each) => proxyEvictionRule(evictionUrl(each), chrome.runtime.id)),
        ...extra,
      ].map((rule, index) => ({ ...rule, id: index + 1 }));

      const json = JSON.stringify(rules);
      if (json === applied?.json) return;
      // Until these are in place nothing may be derived from the old ones, whose ids they reuse.
      applied = undefined;
      const removeRuleIds = (await chrome.declarativeNetRequest.getSessionRules()).map(({ id }) => id);
      await chrome.declarativeNetRequest.updateSessionRules({ removeRuleIds, addRules: rules });
      applied = { rules, json };
    },

    /** Takes a tab out of the sub-resource rules as a lookalike starts to load in it. A commit would be slower. */
    shutOut(tabId: number, url: string): void {
      if (![...headers.keys()].some(({ space }) => isLookalike(originOf(url), space.origin))) return;
      const affected =
        applied?.rules.filter(
          ({ condition }) => condition.initiatorDomains && condition.tabIds?.includes(tabId),
        ) ?? [];
      if (affected.length === 0) return;
      applied = undefined;
      const narrowed = affected.map((rule) => ({
        ...rule,
        condition: { ...rule.condition, tabIds: rule.condition.tabIds?.filter((id) => id !== tabId) },
      }));
      const addRules = narrowed.filter(({ condition }) => condition.tabIds?.length);
      void chrome.declarativeNetRequest.updateSessionRules({
        removeRuleIds: affected.map(({ id }) => id),
        addRules,
      });
    },

    /** Whether the rules depend on a tab or frame that goes to this URL. */
    dependsOn({ state }: Session, url: string): boolean {
      const origin = originOf(url);
      const near = ({ space }: { space: Login['space'] }) =>
        space.origin === origin || isLookalike(origin, space.origin);
      return [...headers.keys()].some(near) || state.leftovers.some(near);
    },

    /** A request left with this header. */
    sent(session: Session, { requestId, tabId, url: fullUrl }: Details, header: string): void {
      const url = plainUrl(fullUrl);
      if (tickets.redeem(session, requestId, { tabId, url, header })) return;
      const store = session.state.tabs[tabId]?.store;
      const login = [...headers].find(
        ([each, value]) =>
          value === header &&
          (store ?? each.space.store) === each.space.store &&
          closest([each], { ...each.space, origin: originOf(url), url }),
      )?.[0];
      if (login) noteSigned(session, tickets.idOf(requestId), login);
    },

    prepare,
  };
}

export type Signer = ReturnType<typeof createSigner>;
