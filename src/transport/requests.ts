import browser from 'webextension-polyfill';
import { randomHex } from '../protocol/bytes.ts';
import type { Request } from '../session/exchange.ts';
import { DEFAULT_STORE, originOf, PRIVATE_STORE, plainUrl } from '../session/space.ts';
import type { Navigations } from './navigations.ts';

/** The part of a webRequest event that both browsers share, give or take a name. */
export interface Details {
  requestId: string;
  url: string;
  method: string;
  type: string;
  tabId: number;
  initiator?: string;
  originUrl?: string;
}

export interface Placement {
  store: string;
  /** The URL of the tab's document. */
  topUrl?: string;
}

const ownOrigin = browser.runtime.getURL('').slice(0, -1);

export const isOwnFetch = ({ type, initiator, originUrl }: Details): boolean =>
  type === 'xmlhttprequest' && ((initiator ?? originUrl)?.startsWith(ownOrigin) ?? false);

export function storeOf({
  incognito,
  cookieStoreId,
}: {
  incognito?: boolean;
  cookieStoreId?: string;
}): string {
  if (incognito) return PRIVATE_STORE;
  return cookieStoreId && cookieStoreId !== 'firefox-default' ? cookieStoreId : DEFAULT_STORE;
}

/** A load of a tab's page that Vestibule itself is about to make or stand in for. */
export const ownRequest = (tabId: number, store: string, url: string): Request => ({
  id: randomHex(8),
  url,
  origin: originOf(url),
  method: 'GET',
  tabId,
  store,
  kind: 'document',
  firstParty: true,
});

/** A service worker's fetch for a navigation stands for that navigation. */
export function asNavigation<T extends Details>(details: T, navigations: Navigations): T {
  if (details.tabId >= 0 || details.type !== 'xmlhttprequest') return details;
  if (originOf(details.initiator ?? details.originUrl) !== originOf(details.url)) return details;
  const tabId = navigations.tabHeadingTo(plainUrl(details.url));
  return tabId === undefined ? details : { ...details, tabId, type: 'main_frame' };
}

export function toRequest(details: Details, { store, topUrl }: Placement, navigations: Navigations): Request {
  const { requestId: id, method, tabId, type } = details;
  const url = plainUrl(details.url);
  const origin = originOf(url);
  if (type === 'main_frame' && tabId >= 0)
    return { id, url, origin, method, tabId, store, kind: 'document', firstParty: true };

  // A browser fetches a web app manifest without credentials unless the page asks otherwise.
  const firstParty =
    originOf(details.initiator ?? details.originUrl) === origin &&
    (tabId < 0 || originOf(topUrl) === origin) &&
    type !== 'web_manifest';
  const answered = navigations.trails.get(tabId)?.answered;
  const page = topUrl
    ? { url: plainUrl(topUrl), method: originOf(answered?.url) === origin ? (answered?.method ?? '') : '' }
    : undefined;
  return {
    id,
    url,
    origin,
    method,
    tabId,
    store,
    kind: type === 'sub_frame' ? 'frame' : 'resource',
    firstParty,
    page,
  };
}
