// Chrome stores a response's cookies before the debugger sees it. So a rule takes them off, and they
// wait here until the response has been checked.
import { plainUrl } from '../../protocol/origin.ts';
import { RecentMap } from '../../protocol/recent-map.ts';
import { type Header, headerValue } from '../headers.ts';
import type { Rule } from '../rules/rules.ts';
import { watcher } from '../watch.ts';
import { cookieHoldRule } from './rules.ts';

const MAX_HELD = 2000;

const keyOf = (tabId: number, url: string, headers: Header[]) =>
  `${tabId} ${plainUrl(url)} ${headerValue(headers, 'authentication-info')}`;

export function createCookieHold(isAttached: (tabId: number) => boolean) {
  const held = new RecentMap<string, Header[]>(MAX_HELD);
  const watch = watcher(
    chrome.webRequest.onHeadersReceived,
    undefined,
    ['responseHeaders', 'extraHeaders'],
    ({ tabId, url, responseHeaders = [] }: chrome.webRequest.OnHeadersReceivedDetails) => {
      const cookies = responseHeaders.filter(
        ({ name, value }) => value && name.toLowerCase() === 'set-cookie',
      );
      if (cookies.length > 0 && isAttached(tabId)) held.set(keyOf(tabId, url, responseHeaders), cookies);
    },
  );

  return {
    /** Holds the cookies of each tab's origin. Returns the rules that this needs. */
    cover(origins: ReadonlyMap<number, string>): Rule[] {
      if (origins.size === 0) held.clear();
      watch([...origins.values()]);
      return [...origins]
        .filter(([tabId]) => isAttached(tabId))
        .map(([tabId, origin]) => cookieHoldRule(origin, tabId));
    },

    /** Hands over the Set-Cookie headers that a response had. */
    take(tabId: number, url: string, headers: Header[]): Header[] {
      const key = keyOf(tabId, url, headers);
      const cookies = held.get(key) ?? [];
      held.delete(key);
      return cookies;
    },
  };
}
