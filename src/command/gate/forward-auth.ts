// The gate with no upstream. The proxy in front asks it about each request, and carries out the answer.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { encodeText } from '../../protocol/bytes.ts';
import { RecentMap } from '../../protocol/recent-map.ts';
import type { Header } from '../../server/decide.ts';
import { shortHash } from '../../server/fingerprint.ts';
import type { Judge } from './judge.ts';
import { logError } from './log.ts';
import { type Proxies, plainAddress } from './proxies.ts';

/** A proxy that passes on any status asks here. At any other path the answers are those that nginx can take. */
const ANY_STATUS = '/any-status';
const NGINX_TAKES = [200, 401, 403];
/** How long nginx may take to ask again about one request. */
const REDIRECT_TIME = 60_000;
const MAX_REMEMBERED = 10_000;

interface Answer {
  status: number;
  headers: Header[];
  body?: string;
}

const refusal = (status: number, text: string): Answer => ({
  status,
  headers: [['Content-Type', 'text/plain']],
  body: `${text}\n`,
});

/** PHP, and CGI in general, read `Remote.User` as `Remote-User`. The proxy replaces only the two usual spellings. */
const posesAsUser = (name: string) => /^remote[^a-z\d_-]user$/.test(name);

export function createForwardAuth(judge: Judge, proxies: Proxies) {
  const answered = new RecentMap<string, { until: number; answer: Answer }>(MAX_REMEMBERED);

  async function answerTo({ headers, headersDistinct, socket }: IncomingMessage): Promise<Answer> {
    const [[method, ...moreMethods] = [], [target, ...moreTargets] = []] = [
      'x-forwarded-method',
      'x-forwarded-uri',
    ].map((name) => headersDistinct[name]);
    if (!method || !target || moreMethods.length + moreTargets.length > 0)
      return refusal(403, 'The proxy must set X-Forwarded-Method and X-Forwarded-Uri');
    if (Object.keys(headers).some(posesAsUser)) return refusal(403, 'A header poses as Remote-User');
    if ((headersDistinct.authorization?.length ?? 0) > 1) return refusal(403, 'Authorization is given twice');

    const address = proxies.visitorBehind(plainAddress(socket.remoteAddress), headers['x-forwarded-for']);
    const { authorization } = headers;
    const verdict = await judge({
      ...{ method, target, authorization, address: () => address },
      request: { method, headers },
    });
    if (!verdict) return refusal(403, 'The address is not a plain path');
    const { refusal: refused, user, bypassed } = verdict;
    const own: Header[] = [];
    if (refused) own.push(['Content-Type', refused.type], ['Vary', 'Authorization']);
    if (user !== undefined) own.push(['Remote-User', encodeText(user)]);
    if (bypassed) own.push(['Gate-Bypass', 'yes']);
    return { status: refused?.status ?? 200, headers: [...verdict.headers, ...own], body: refused?.body };
  }

  /** nginx asks again after an internal redirect, and a Digest or Mutual proof is good only once. */
  async function answerOnce(message: IncomingMessage): Promise<Answer> {
    const {
      'x-gate-request': id,
      authorization,
      'x-forwarded-method': method,
      'x-forwarded-uri': url,
    } = message.headers;
    if (!id || !/^(digest|mutual) /i.test(authorization ?? '')) return answerTo(message);
    const key = shortHash(JSON.stringify([id, method, url, authorization]));
    const known = answered.get(key);
    if (known && known.until > Date.now()) return known.answer;
    const answer = await answerTo(message);
    // Only a proof that was good has been used up, so a stranger adds nothing here.
    if (answer.headers.some(([name]) => name === 'Authentication-Info'))
      answered.set(key, { until: Date.now() + REDIRECT_TIME, answer });
    return answer;
  }

  return async (message: IncomingMessage, response: ServerResponse): Promise<void> => {
    const forNginx = message.url?.split('?')[0] !== ANY_STATUS;
    const { status, headers, body } = await (forNginx ? answerOnce(message) : answerTo(message)).catch(
      (error) => {
        logError(error);
        return refusal(503, 'Logins cannot be checked just now');
      },
    );
    for (const [name, value] of headers) response.appendHeader(name, value);
    // nginx passes on one line of a field, and a proxy can copy only one.
    for (const name of forNginx || status === 200 ? response.getHeaderNames() : [])
      response.setHeader(name, [response.getHeader(name)].flat().join(', '));
    const disguised = forNginx && !NGINX_TAKES.includes(status);
    if (disguised) response.setHeader('gate-status', status);
    response
      .writeHead(disguised ? 403 : status, { 'cache-control': 'no-store' })
      .end(Buffer.from(body ?? ''));
  };
}
