import { noteFailure } from '../failures/index.ts';
import { AUTH_FIELDS, parseResponse } from '../protocol/response.ts';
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

export const probe: Transport['probe'] = async (url, method, timeout, authorization) => {
  const response = await fetchHead(url, timeout, {
    method,
    headers: authorization ? { authorization } : {},
    credentials: 'omit',
  });
  return response?.status === 0 ? undefined : response;
};
