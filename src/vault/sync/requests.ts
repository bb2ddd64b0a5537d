// Requests to the sync server. They sign themselves, so the browser asks nothing and keeps no login or cookie.
import { isLoopback, originOf } from '../../protocol/origin.ts';
import { parseChallenges } from '../../protocol/parse.ts';
import type { Challenge } from '../../protocol/scan.ts';
import { encodeBasic } from '../../protocol/schemes/basic.ts';
import { type DigestState, digest, signDigest } from '../../protocol/schemes/digest.ts';
import { VaultProblem } from '../problem.ts';
import type { Server } from './account.ts';

/** How long a server may be silent. A transfer that goes on may take any time. */
const SILENCE = 25_000;
/** A browser shows no progress of an upload, so one is given the time that a line of 32 kbit/s would take. */
const UPLOAD_BYTES_PER_MS = 4;
const MAX_BYTES = 100 * 1000 * 1000;

export interface Answer {
  status: number;
  etag?: string;
  text: string;
  /** It came from where a redirect led. */
  redirected: boolean;
}

export interface Sending {
  method: string;
  url?: string;
  headers?: Record<string, string>;
  body?: string;
  /** A browser leaves the login behind when a redirect leads to another origin. */
  followsRedirects?: boolean;
}

async function textOf({ body, headers }: Response, onProgress: () => void): Promise<string> {
  if (Number(headers.get('content-length')) > MAX_BYTES) throw new VaultProblem('syncForeign');
  const reader = body?.getReader();
  const decoder = new TextDecoder();
  let [text, size] = ['', 0];
  for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
    onProgress();
    size += part.value.length;
    if (size > MAX_BYTES) throw new VaultProblem('syncForeign');
    text += decoder.decode(part.value, { stream: true });
  }
  return text;
}

const strongestDigest = (challenges: Challenge[], url: string) =>
  challenges
    .filter((each) => each.scheme === 'digest' && !digest.refuse?.(each, url))
    .sort((a, b) => digest.strength(b) - digest.strength(a))[0];

export function createRequests(fetch: typeof globalThis.fetch, server: Server) {
  let { scheme } = server;
  let nonces: DigestState | undefined;
  let wasAccepted = false;

  async function sendOnce({ method, url = server.url, headers, body, followsRedirects }: Sending) {
    const authorization =
      scheme === 'basic' ? encodeBasic(server) : nonces && signDigest(nonces, server, { method, url }).header;
    const stop = new AbortController();
    let timer = setTimeout(() => stop.abort(), SILENCE + (body?.length ?? 0) / UPLOAD_BYTES_PER_MS);
    function onProgress(): void {
      clearTimeout(timer);
      timer = setTimeout(() => stop.abort(), SILENCE);
    }
    try {
      const response = await fetch(url, {
        method,
        body,
        headers: { ...headers, ...(authorization && { authorization }) },
        credentials: 'omit',
        cache: 'no-store',
        redirect: followsRedirects ? 'follow' : 'manual',
        referrerPolicy: 'no-referrer',
        signal: stop.signal,
      });
      onProgress();
      const { status, redirected } = response;
      return {
        status,
        redirected,
        etag: response.headers.get('etag') ?? undefined,
        text: await textOf(response, onProgress),
        wasSigned: authorization !== undefined,
        challenges: parseChallenges(response.headers.get('www-authenticate') ?? ''),
      };
    } catch (error) {
      if (error instanceof VaultProblem) throw error;
      if (stop.signal.aborted) throw new VaultProblem('syncSlow');
      // A browser does not say that its HTTPS-Only mode has stopped a request. That mode spares loopback.
      throw new VaultProblem(
        url.startsWith('http:') && !isLoopback(originOf(url)) ? 'syncOfflineHttp' : 'syncOffline',
      );
    } finally {
      clearTimeout(timer);
      stop.abort();
    }
  }

  /** A wrong password goes out once. A request is repeated only for a new nonce, or for a stronger scheme. */
  async function send(sending: Sending, tries = 1): Promise<Answer> {
    const { challenges, wasSigned, ...answer } = await sendOnce(sending);
    wasAccepted ||= wasSigned && answer.status !== 401;
    // Only the server's own challenge is answered.
    if (answer.status !== 401 || answer.redirected) return answer;
    const offered = strongestDigest(challenges, server.url);
    const takesBasic = challenges.some((each) => each.scheme === 'basic');
    // Small devices do not say `stale`.
    const isStale = wasAccepted || offered?.params.get('stale')?.toLowerCase() === 'true';
    const isRenewal = offered && (scheme === 'basic' ? !takesBasic : isStale);
    if ((wasSigned && !isRenewal) || tries > 2) throw new VaultProblem('syncLogin');
    if (offered) [scheme, nonces] = ['digest', digest.begin(offered, server.url)];
    else if (scheme !== 'digest' && takesBasic) scheme = 'basic';
    else throw new VaultProblem('syncScheme');
    return send(sending, tries + 1);
  }

  return { send: (sending: Sending) => send(sending), scheme: () => scheme };
}
