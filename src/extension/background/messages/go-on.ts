// A page that was waiting for a saved login goes on once that can be used.
import browser from 'webextension-polyfill';
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import { noted } from '../../failures/index.ts';
import { DEFAULT_STORE } from '../../session/index.ts';
import { storeOf } from '../../transport/requests.ts';
import type { Waiting } from '../storage/waiting.ts';
import type { Parts } from './parts.ts';

/** A tab's address and cookie store, the login of its page, and the page's fetches to other origins. */
export async function pageOf({ session }: Parts, tabId: number) {
  const tab = await browser.tabs.get(tabId).catch(noted('get tab'));
  const url = plainUrl(tab?.url ?? '');
  const store = tab ? storeOf(tab) : DEFAULT_STORE;
  const { login, calls } = tab ? session.view(tabId, store, url) : {};
  return { url, store, login, calls };
}

/** A page that does not ask is waiting for nothing, so only a new load gets it a login that is sent unasked. */
async function loadIfCovered(parts: Parts, tabId: number): Promise<void> {
  const { url, login } = await pageOf(parts, tabId);
  if (originOf(url) && !login && (await parts.saved.unaskedFor(url)))
    await browser.tabs.update(tabId, { url });
}

export async function goOnAfterUnlock(parts: Parts, tabId?: number): Promise<void> {
  const isWaiting = tabId === undefined || parts.session.wantedBy(tabId);
  await parts.session.savedOpened(tabId);
  if (!isWaiting) await loadIfCovered(parts, tabId);
}

/** A login has been saved under this id. */
export async function goOnAfterSaving(
  parts: Parts,
  { draft, key, tabId }: Partial<Waiting>,
  id: string,
): Promise<void> {
  if (key) parts.session.savedByHand(key, id);
  if (tabId === undefined || (await pageOf(parts, tabId)).login) return;
  await parts.session.savedOpened(tabId);
  if (draft?.unasked) await loadIfCovered(parts, tabId);
}
