import { respond } from '../session/respond.ts';
import type { Session } from '../session/session.ts';
import { load } from '../session/tabs.ts';
import { probe } from './probe.ts';
import { ownRequest } from './requests.ts';

/** Asks the site for the headers of a page that its service worker gave. */
export async function lookAgain(session: Session, tabId: number): Promise<void> {
  const tab = session.state.tabs[tabId];
  if (!tab?.unseen || !tab.url) return;
  tab.unseen = false;
  const { url, store } = tab;
  const response = await probe(url, 'HEAD');
  if (!response || response.status === 401 || tab.url !== url) return;
  if ((await respond(session, ownRequest(tabId, store, url), response)).do === 'retry')
    await load(session, tabId, url);
}
