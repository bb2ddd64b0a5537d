import browser from 'webextension-polyfill';
import { isSameSite, originOf, percentDecoded, plainUrl } from '../../protocol/origin.ts';
import { DEFAULT_STORE, PRIVATE_STORE, type Request } from '../session/index.ts';
import type { Navigations } from './navigations.ts';

/** The part of a webRequest event that both browsers share, give or take a name. */
export interface Details {
  requestId: string;
  url: string;
  method: string;
  type: string;
  tabId: number;
  timeStamp?: number;
  initiator?: string;
  originUrl?: string;
  /** Firefox alone says this. */
  thirdParty?: boolean;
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

/** A service worker's fetch for a navigation stands for that navigation. */
export function asNavigation<T extends Details>(details: T, navigations: Navigations): T {
  if (details.tabId >= 0 || details.type !== 'xmlhttprequest') return details;
  if (originOf(details.initiator ?? details.originUrl) !== originOf(details.url)) return details;
  const tabId = navigations.tabHeadingTo(plainUrl(details.url));
  return tabId === undefined ? details : { ...details, tabId, type: 'main_frame' };
}

export function userinfoOf(url: string): Request['userinfo'] {
  if (!/^\w+:\/\/[^/]*@/.test(url)) return undefined;
  const { username, password } = new URL(url);
  return { username: percentDecoded(username), password: percentDecoded(password) };
}

function senderOf(
  { tabId, type, thirdParty, ...details }: Details,
  origin: string,
  topUrl?: string,
): Request['from'] {
  // A browser fetches a web app manifest without credentials unless the page asks otherwise.
  if (thirdParty || type === 'web_manifest') return 'elsewhere';
  const initiator = originOf(details.initiator ?? details.originUrl);
  const pages = tabId < 0 ? [initiator] : [initiator, originOf(topUrl)];
  if (pages.every((each) => each === origin)) return 'origin';
  return pages.every((each) => each && (thirdParty === false || isSameSite(each, origin)))
    ? 'site'
    : 'elsewhere';
}

const FRESH = 3000;
const KINDS: Record<string, Request['kind']> = {
  sub_frame: 'frame',
  xmlhttprequest: 'fetch',
  speculative: 'speculative',
};

/** The request as no transport can repeat it. */
export function toRequest(
  details: Details,
  { store, topUrl }: Placement,
  navigations: Navigations,
  at = Date.now(),
): Request & { isLeft(): boolean } {
  const { requestId: id, method, tabId, type } = details;
  const url = plainUrl(details.url);
  const origin = originOf(url);
  const common = {
    id,
    url,
    origin,
    method,
    tabId,
    store,
    at,
    repeatable: false,
    userinfo: userinfoOf(details.url),
    isLeft: () => navigations.leftAfter(tabId, url, details.timeStamp),
  };
  const { visits } = navigations;
  if (type === 'main_frame' && tabId >= 0)
    return { ...common, kind: 'document', from: 'origin', askers: () => visits.askersOfDocument(tabId, url) };

  const answered = navigations.trails.get(tabId)?.answered;
  const seen = answered && originOf(answered.url) === originOf(topUrl) ? answered : undefined;
  const page = topUrl
    ? { url: plainUrl(topUrl), method: seen?.method ?? '', fresh: seen && at - seen.at < FRESH }
    : undefined;
  const initiator = originOf(details.initiator ?? details.originUrl);
  return {
    ...common,
    askers: () => visits.askersOfPage(tabId, tabId < 0 ? initiator : originOf(topUrl)),
    kind: KINDS[type] ?? 'resource',
    from: senderOf(details, origin, topUrl),
    page,
    initiator,
  };
}
