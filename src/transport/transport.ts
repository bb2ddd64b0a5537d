import { noted } from '../failures/index.ts';
import type { Session, Transport } from '../session/index.ts';
import type { Navigations } from './navigations.ts';

/**
 * The way to the session. Its code is loaded only when something concerns it, which ordinary browsing does not.
 * Events reach it in the order of these calls.
 */
export interface Sessions {
  ready(): Promise<Session>;
  /** The session if it is `needed`, is loaded already or has anything under way. */
  ifNeeded(needed?: boolean): Promise<Session | undefined>;
  /** The same for a page that is coming. It is needed where a saved login may answer for the page's second hosts. */
  forPage(url: string): Promise<Session | undefined>;
}

/**
 * Registers its lasting listeners at once, since only those wake a sleeping background,
 * and waits for the session inside them.
 */
export type CreateTransport = (sessions: Sessions, navigations: Navigations) => Transport;

/** The extension's page that stands in for a document whose server gave no proof. */
export function showBlockedPage(tabId: number, origin: string): Promise<unknown> {
  const url = chrome.runtime.getURL(`/src/ui/blocked.html?${new URLSearchParams({ origin })}`);
  return chrome.tabs.update(tabId, { url }).catch(noted('show blocked page'));
}
