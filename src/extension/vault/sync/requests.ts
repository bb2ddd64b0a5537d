// Requests to the sync server. The package's client logs them in, so the browser asks nothing and keeps no login or cookie.
import { type Abilities, createAuthenticator } from '../../../protocol/authenticator/authenticate.ts';
import { type Body, type Outgoing, receivedFrom } from '../../../protocol/authenticator/messages.ts';
import { isUnencrypted, originOf } from '../../../protocol/origin.ts';
import { findScheme } from '../../../protocol/schemes/registry.ts';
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

const ABILITIES: Abilities = {
  schemes: findScheme,
  seesCertificates: false,
};

function bodyOf(text: string): Body {
  const bytes = new TextEncoder().encode(text);
  return {
    isStream: false,
    length: bytes.length,
    asGiven: () => bytes,
    whole: async () => bytes,
    release() {},
  };
}

export function createRequests(fetch: typeof globalThis.fetch, server: Server) {
  let { scheme } = server;
  const authenticate = createAuthenticator(
    ABILITIES,
    server,
    ({ scheme: { name } }) => name === 'digest' || (name === 'basic' && scheme !== 'digest'),
  );

  async function sendOnce({ url, method, headers, body }: Outgoing, redirect: RequestRedirect) {
    const stop = new AbortController();
    let timer = setTimeout(() => stop.abort(), SILENCE + (body?.length ?? 0) / UPLOAD_BYTES_PER_MS);
    function onProgress(): void {
      clearTimeout(timer);
      timer = setTimeout(() => stop.abort(), SILENCE);
    }
    try {
      const response = await fetch(url, {
        method,
        headers,
        redirect,
        body: body?.asGiven(),
        credentials: 'omit',
        cache: 'no-store',
        referrerPolicy: 'no-referrer',
        signal: stop.signal,
      });
      onProgress();
      return { response, text: await textOf(response, onProgress) };
    } catch (error) {
      if (error instanceof VaultProblem) throw error;
      if (stop.signal.aborted) throw new VaultProblem('syncSlow');
      // A browser does not say that its HTTPS-Only mode has stopped a request. That mode spares loopback.
      throw new VaultProblem(isUnencrypted(originOf(url)) ? 'syncOfflineHttp' : 'syncOffline');
    } finally {
      clearTimeout(timer);
      stop.abort();
    }
  }

  async function send({
    method,
    url = server.url,
    headers,
    body,
    followsRedirects,
  }: Sending): Promise<Answer> {
    const request = {
      url,
      method,
      headers: new Headers(headers),
      body: body === undefined ? undefined : bodyOf(body),
    };
    let text = '';
    const { response, sent } = await authenticate(request, async (each) => {
      const received = await sendOnce(each, followsRedirects ? 'follow' : 'manual');
      ({ text } = received);
      // Only the server's own challenge is answered.
      return received.response.redirected ? { ...received, fields: {} } : receivedFrom(received.response);
    });
    const { status, redirected } = response;
    if (status === 401 && !redirected) throw new VaultProblem(sent ? 'syncLogin' : 'syncScheme');
    if (sent) scheme = sent.scheme === 'digest' ? 'digest' : (scheme ?? 'basic');
    return { status, text, etag: response.headers.get('etag') ?? undefined };
  }

  return { send, scheme: () => scheme };
}
