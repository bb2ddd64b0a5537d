// Visits a URL through the client, and notes each response.
import { createHash } from 'node:crypto';
import { type Answer, createAuthenticator } from '../../protocol/authenticator/authenticate.ts';
import type { Send } from '../../protocol/authenticator/messages.ts';
import type { Observation } from '../../protocol/diagnose.ts';
import { webLocation } from '../../protocol/response.ts';
import type { Identity, Outcome } from '../../protocol/schemes/scheme.ts';
import { abilities, sendByNode } from '../client/send.ts';

const TIMEOUT = 15_000;
const MAX_REDIRECTS = 5;
/** How much of a body is compared, and for how long it is read: it may be a stream with no end. */
const BODY_SAMPLE = { bytes: 256 * 1024, milliseconds: 1000 };

export interface Visit extends Observation {
  /** A hash of the body's start. */
  body: string;
  outcome?: Outcome;
}

const send: Send = (request) =>
  sendByNode({ ...request, signal: AbortSignal.timeout(TIMEOUT) }).catch((error) => {
    const cause =
      error.name === 'TimeoutError'
        ? `no answer in ${TIMEOUT / 1000} s`
        : (error.cause?.code ?? error.message);
    throw new Error(`Could not reach ${new URL(request.url).origin}: ${cause}`);
  });

const pageAt = (url: string) => ({ url, method: 'GET', headers: new Headers({ accept: 'text/html' }) });

async function observe(url: string, { response, fields, sent, outcome }: Answer): Promise<Visit> {
  const hash = createHash('sha256');
  const reader = response.body?.getReader();
  const stop = () => reader?.cancel().catch(() => {});
  const timer = setTimeout(stop, BODY_SAMPLE.milliseconds);
  for (let left = BODY_SAMPLE.bytes; reader && left > 0; ) {
    const { value } = await reader.read().catch(() => ({ value: undefined }));
    if (!value) break;
    hash.update(value.subarray(0, left));
    left -= value.length;
  }
  clearTimeout(timer);
  await stop();
  return { url, status: response.status, fields, sent, outcome, body: hash.digest('hex') };
}

/** The guest's response, after any redirects within the origin. */
export async function visitAsGuest(url: string, redirects = 0): Promise<Visit> {
  const visit = await observe(url, await send(pageAt(url), false));
  const next =
    visit.status >= 300 && visit.status < 400
      ? webLocation(visit.fields.location?.[0] ?? '', url)
      : undefined;
  if (!next || new URL(next).origin !== new URL(url).origin) return visit;
  if (redirects === MAX_REDIRECTS) throw new Error(`More than ${MAX_REDIRECTS} redirects`);
  return visitAsGuest(next, redirects + 1);
}

/** Logs in with the strongest challenge. */
export async function visitAsUser(url: string, identity: Identity): Promise<Visit> {
  const visit = await observe(
    url,
    await createAuthenticator(abilities, identity, () => true)(pageAt(url), send),
  );
  if (!visit.sent) throw new Error('The page offers no login to try');
  return visit;
}
