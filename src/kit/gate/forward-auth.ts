// The gate with no upstream. The proxy in front asks it about each request, and carries out the answer.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { encodeText } from '../../protocol/bytes.ts';
import { RecentMap } from '../../protocol/recent-map.ts';
import type { Header } from '../server/decide.ts';
import { shortHash } from '../server/fingerprint.ts';
import { type Asked, asForwarded, askedBy, pathOf } from './asked.ts';
import type { Judge } from './judge.ts';
import { logError } from './log.ts';
import { isNoticeCode } from './pages/notices.ts';
import { type Pages, type Reply, textReply } from './pages/pages.ts';
import type { Proxies } from './proxies.ts';
import { refusedWith, type Verdict } from './verdict.ts';

/** A proxy that passes on any status asks here. At any other path the answers are those that nginx can take. */
const ANY_STATUS = '/any-status';
/** nginx passes on no body of the gate's, so it fetches the page here once it knows which. */
const NOTICE = '/notice';
/** How long nginx may take to ask again about one request. */
const REDIRECT_TIME = 60_000;
const MAX_REMEMBERED = 10_000;

interface Answer {
  headers: Header[];
  /** Set unless the request may go on to the app. */
  reply?: Reply;
}

const refusal = (text: string): Answer => ({ headers: [], reply: textReply(403, text) });

/** To a proxy, any 2xx means that the app may have the request. A status that it cannot take goes as a 403. */
const canTake = (status: number, isNginx: boolean) =>
  isNginx ? status === 401 || status === 403 : status >= 300;

/** PHP, and CGI in general, read `Remote.User` as `Remote-User`. The proxy replaces only the two usual spellings. */
const posesAsUser = (name: string) => /^remote[^a-z\d_-]user$/.test(name);

export function createForwardAuth(judge: Judge, proxies: Proxies, pages: Pages) {
  const answered = new RecentMap<string, { until: number; answer: Answer }>(MAX_REMEMBERED);

  function askedIn(message: IncomingMessage, method: string, target: string): Asked {
    const { address } = proxies.peerOf(message.socket);
    const { headers } = message;
    const asked = askedBy(address, message, { method, target, host: headers.host });
    return { ...asForwarded(asked, proxies), request: { method, headers } };
  }

  async function answerTo(message: IncomingMessage): Promise<Answer> {
    const { headers, headersDistinct } = message;
    const [[method, ...moreMethods] = [], [target, ...moreTargets] = []] = [
      'x-forwarded-method',
      'x-forwarded-uri',
    ].map((name) => headersDistinct[name]);
    if (!method || !target || moreMethods.length + moreTargets.length > 0)
      return refusal(
        'The proxy must set X-Forwarded-Method and X-Forwarded-Uri. If there is no proxy, the gate needs --upstream or --static',
      );
    if (Object.keys(headers).some(posesAsUser)) return refusal('A header poses as Remote-User');
    if ((headersDistinct.authorization?.length ?? 0) > 1) return refusal('Authorization is given twice');

    const asked = askedIn(message, method, target);
    let verdict: Verdict;
    try {
      verdict = await judge.verdictOn(asked);
    } catch (error) {
      logError(error as Error);
      verdict = refusedWith('unavailable');
    }
    const { notice, user, bypassed } = verdict;
    if (notice)
      return {
        headers: [...verdict.headers, ['Gate-Notice', notice], ['Vary', 'Authorization']],
        reply: pages(notice, asked),
      };
    const own: Header[] = [];
    if (user) own.push(['Remote-User', encodeText(user.name)]);
    if (bypassed) own.push(['Gate-Bypass', 'yes']);
    return { headers: [...verdict.headers, ...own] };
  }

  /** A page alone, for which no login is looked at. A question about a request has a method, and never gets one. */
  function noticeFor(message: IncomingMessage): Reply {
    const { 'gate-notice': code, 'gate-method': method, 'x-forwarded-uri': target } = message.headers;
    if (!isNoticeCode(code) || message.headers['x-forwarded-method'])
      return textReply(403, 'The request was refused');
    return pages(code, askedIn(message, String(method), String(target)));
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
    // A connection that was reset at once has no address any more.
    if (!proxies.peerOf(message.socket).address) return void message.socket.destroy();
    const send = (status: number, reply?: Reply) =>
      void response
        .writeHead(status, { ...reply?.fields, 'cache-control': 'no-store' })
        .end(Buffer.from(reply?.body ?? ''));
    const path = pathOf(message.url ?? '');
    if (path === NOTICE) {
      const reply = noticeFor(message);
      return send(reply.status, reply);
    }

    const forNginx = path !== ANY_STATUS;
    const { headers, reply } = await (forNginx ? answerOnce(message) : answerTo(message));
    for (const [name, value] of headers) response.appendHeader(name, value);
    // nginx passes on one line of a field, and a proxy can copy only one.
    for (const name of forNginx || !reply ? response.getHeaderNames() : [])
      response.setHeader(name, [response.getHeader(name)].flat().join(', '));
    if (!reply) return send(200);
    response.setHeader('gate-status', reply.status);
    send(canTake(reply.status, forNginx) ? reply.status : 403, reply);
  };
}
