// A change of account is one step: nothing ends before the user has chosen the next.
import type { Identity } from '../../../protocol/schemes/scheme.ts';
import type { Context } from '../context.ts';
import { challengeOf } from '../offers.ts';
import { spaceKey } from '../space.ts';
import { notePage, pageOf } from '../tabs/tab.ts';
import { tabsIn } from './end.ts';
import { type LoginProblem, logIn, ownRequest, type Provenance } from './log-in.ts';
import { logOut, pageToReplace } from './log-out.ts';
import { liveLogins } from './login.ts';

/** `between` runs while nobody is logged in. The site's other tabs follow once the server has accepted. */
export async function switchTo(
  context: Context,
  tabId: number,
  key: string,
  entered: Identity,
  from: Provenance,
  between: () => Promise<void>,
): Promise<LoginProblem | undefined> {
  const { state, platform } = context;
  const login = liveLogins(state).find(({ space }) => spaceKey(space) === key);
  const tab = state.tabs[tabId];
  if (!login || !tab) return 'offerGone';
  const identity = platform.schemes(login.space.scheme).prepare(entered, challengeOf(login.offer));
  if (typeof identity === 'string') return identity;

  const page = pageOf(tab) ?? { method: '' };
  const request = { ...ownRequest(context, tabId, tab.store, tab.shown.url), method: page.method };
  notePage(context, request, { ...page, login: key });
  const others = tabsIn(context, login).flatMap(([id, each]) => {
    const shown = pageToReplace(context, id, each);
    return id !== tabId && shown?.method === 'GET' ? { tabId: id, url: shown.url } : [];
  });
  await logOut(context, [login], true);
  await between();
  return logIn(context, tabId, key, entered, from, others);
}
