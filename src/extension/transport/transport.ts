import { noted } from '../failures/index.ts';
import type { Session, Transport } from '../session/index.ts';
import type { Navigations } from './navigations.ts';

/** The session, once its stored state has been read. Events reach it in the order of these calls. */
export type Ready = () => Promise<Session>;

/**
 * Registers its lasting listeners at once, since only those wake a sleeping background,
 * and waits for the session inside them.
 */
export type CreateTransport = (ready: Ready, navigations: Navigations) => Transport;

/** The extension's page that stands in for a document whose server gave no proof. */
export function showBlockedPage(tabId: number, origin: string, isBusy = false): Promise<unknown> {
  const url = chrome.runtime.getURL(
    `/src/extension/ui/blocked.html?${new URLSearchParams({ origin, ...(isBusy && { busy: '' }) })}`,
  );
  return chrome.tabs.update(tabId, { url }).catch(noted('show blocked page'));
}
