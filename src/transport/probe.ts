import { AUTH_FIELDS } from '../protocol/response.ts';
import type { Response } from '../session/exchange.ts';

const PROBE_TIMEOUT = 10_000;

/** Asks a site directly, with no cookies and no redirects. Undefined when that tells nothing. */
export async function probe(
  url: string,
  method: 'GET' | 'HEAD',
  authorization?: string,
): Promise<Response | undefined> {
  try {
    const { status, headers, body } = await fetch(url, {
      method,
      headers: authorization ? { authorization } : {},
      credentials: 'omit',
      cache: 'no-store',
      redirect: 'manual',
      signal: AbortSignal.timeout(PROBE_TIMEOUT),
    });
    void body?.cancel();
    const fields = Object.fromEntries(
      [...headers].filter(([name]) => AUTH_FIELDS.includes(name)).map(([name, value]) => [name, [value]]),
    );
    return status === 0 ? undefined : { status, fields };
  } catch {
    return undefined;
  }
}
