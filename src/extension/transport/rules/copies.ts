// The two ways to make Chrome give up its copy of a login.
import { randomHex } from '../../../protocol/bytes.ts';
import { encodeBasic } from '../../../protocol/schemes/basic.ts';
import { fetchHead } from '../probe.ts';

const EVICTION_TIMEOUT = 3000;

/**
 * Displaces the header from Chrome's cache, which no rule can remove. It is well formed, since servers
 * answer 400 to what is not. A Digest server refuses it as it does a guest.
 */
export const PLACEHOLDER = encodeBasic({ username: 'logout', password: randomHex(8) });

export const provokeRefusal = (url: string) =>
  fetchHead(url, EVICTION_TIMEOUT, {
    method: 'HEAD',
    headers: { authorization: PLACEHOLDER },
    credentials: 'include',
  });

/** Chrome clears its logins along with cookies of any type of origin, but deletes cookies only for `unprotectedWeb`. */
export const clearCopies = (origin: string, since: number) =>
  chrome.browsingData.remove(
    { origins: [origin], since, originTypes: { unprotectedWeb: false, protectedWeb: true } },
    { cookies: true },
  );
