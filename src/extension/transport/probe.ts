import { AUTH_FIELDS, parseResponse } from '../../protocol/response.ts';
import { noted, noteFailure } from '../failures/index.ts';
import type { Transport } from '../session/index.ts';

/** A request of the background's own. Undefined when it fails. A redirect has the status 0. */
export async function fetchHead(
  url: string,
  timeout: number,
  init: RequestInit,
): ReturnType<Transport['probe']> {
  try {
    const signal = AbortSignal.timeout(timeout);
    const { status, headers, body } = await fetch(url, {
      cache: 'no-store',
      redirect: 'manual',
      signal,
      ...init,
    });
    void body?.cancel();
    const fields = Object.fromEntries(
      [...headers].filter(([name]) => AUTH_FIELDS.includes(name)).map(([name, value]) => [name, [value]]),
    );
    return parseResponse({ status, fields });
  } catch (error) {
    return noteFailure('request of our own', error);
  }
}

export const probe: Transport['probe'] = async (
  url,
  method,
  timeout,
  { header, field = 'authorization' } = {},
) => {
  const response = await fetchHead(url, timeout, {
    method,
    headers: header ? { [field]: header } : {},
    credentials: 'omit',
  });
  return response?.status === 0 ? undefined : response;
};

/** `withCookie` sees to it that the background's request for a URL carries a Cookie header, which `fetch` cannot set. */
export function visitor(
  withCookie: (
    url: string,
    cookie: string,
    send: () => ReturnType<Transport['visit']>,
  ) => ReturnType<Transport['visit']>,
): Transport['visit'] {
  let last: Promise<unknown> = Promise.resolve();
  return (url, timeout, { cookie, follows }) => {
    const send = () =>
      fetchHead(url, timeout, { credentials: 'omit', redirect: follows ? 'follow' : 'manual' });
    // One at a time, so that none gets another's cookies.
    const visit = last
      .then(() => (cookie ? withCookie(url, cookie, send) : send()))
      .catch(noted('request of our own'));
    last = visit;
    return visit;
  };
}
