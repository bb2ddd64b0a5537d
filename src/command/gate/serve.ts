// A forward-auth service. The proxy in front asks it about each request, and carries out the answer.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { encodeText } from '../../protocol/bytes.ts';
import { RecentMap } from '../../protocol/recent-map.ts';
import type { NodeResponse } from '../../server/node-adapter.ts';
import type { GateConfig } from './config.ts';
import { createGuards } from './guards.ts';

export const GATE_PORT = 8054;

/** A proxy that passes on any status asks here. At any other path the answers are those that nginx can take. */
const ANY_STATUS = '/any-status';
/** How long nginx may take to ask again about one request. */
const REDIRECT_TIME = 60_000;
const MAX_REMEMBERED = 10_000;

interface Answer {
  status: number;
  headers: Map<string, string[]>;
  body?: Uint8Array;
}

/** Takes down what a guard would send. */
function recorder(answer: Answer): NodeResponse {
  const { headers } = answer;
  return {
    set statusCode(status: number) {
      answer.status = status;
    },
    getHeader: (name) => headers.get(name.toLowerCase()),
    setHeader: (name, value) => headers.set(name.toLowerCase(), [value].flat()),
    appendHeader: (name, value) =>
      headers.set(name.toLowerCase(), [...(headers.get(name.toLowerCase()) ?? []), value]),
    removeHeader: (name) => headers.delete(name.toLowerCase()),
    writeHead() {},
    end: (body) => Object.assign(answer, { body }),
  };
}

const refusal = (status: number, text: string): Answer => ({
  status,
  headers: new Map([['content-type', ['text/plain']]]),
  body: Buffer.from(`${text}\n`),
});

/** Only the last address is the proxy's own word. Those before it are whatever the visitor sent. */
const addressOf = ({ headersDistinct, socket }: IncomingMessage) =>
  headersDistinct['x-forwarded-for']?.at(-1)?.split(',').at(-1)?.trim() || socket.remoteAddress;

/** PHP, and CGI in general, read `Remote.User` as `Remote-User`. The proxy replaces only the two usual spellings. */
const posesAsUser = (name: string) => /^remote[^a-z\d_-]user$/.test(name);

export async function serveGate(config: GateConfig): Promise<{ server: Server; origin: string }> {
  const guardFor = await createGuards(config);
  const answered = new RecentMap<string, { until: number; answer: Answer }>(MAX_REMEMBERED);

  async function judge(message: IncomingMessage): Promise<Answer> {
    const [[method, ...moreMethods] = [], [url, ...moreUrls] = []] = [
      'x-forwarded-method',
      'x-forwarded-uri',
    ].map((name) => message.headersDistinct[name]);
    if (!method || !url || moreMethods.length + moreUrls.length > 0)
      return refusal(403, 'The proxy must set X-Forwarded-Method and X-Forwarded-Uri');
    if (Object.keys(message.headers).some(posesAsUser)) return refusal(403, 'A header poses as Remote-User');
    const { guard, offers, user } = guardFor(url) ?? {};
    if (!guard) return refusal(403, 'The address is not a plain path');

    const request = {
      method,
      url,
      headers: { authorization: message.headers.authorization },
      ip: addressOf(message),
    };
    const answer: Answer = { status: 200, headers: new Map() };
    if (!(await guard.check(request, recorder(answer)))) return answer;
    const name = user?.(request);
    if (name !== undefined) answer.headers.set('remote-user', [encodeText(name)]);
    else if (!offers) answer.headers.clear();
    return answer;
  }

  /** nginx asks again after an internal redirect, and a Digest or Mutual proof is good only once. */
  async function judgeOnce(message: IncomingMessage): Promise<Answer> {
    const {
      'x-gate-request': id,
      authorization,
      'x-forwarded-method': method,
      'x-forwarded-uri': url,
    } = message.headers;
    if (!id || !/^(digest|mutual) /i.test(authorization ?? '')) return judge(message);
    const key = JSON.stringify([id, method, url, authorization]);
    const known = answered.get(key);
    const answer = known && known.until > Date.now() ? known.answer : await judge(message);
    if (answer !== known?.answer) answered.set(key, { until: Date.now() + REDIRECT_TIME, answer });
    return answer;
  }

  const server = createServer(async (message, response) => {
    const forNginx = message.url?.split('?')[0] !== ANY_STATUS;
    const { status, headers, body } = await (forNginx ? judgeOnce(message) : judge(message)).catch(
      (error) => {
        console.error(`vestibule gate: ${error.message}`);
        return refusal(503, 'Logins cannot be checked just now');
      },
    );
    // nginx passes on one line of a field, and a proxy can copy only one.
    for (const [name, lines] of headers)
      response.setHeader(name, forNginx || status === 200 ? lines.join(', ') : lines);
    const disguised = forNginx && (status === 429 || status === 503);
    if (disguised) response.setHeader('gate-status', status);
    response.writeHead(disguised ? 403 : status, { 'cache-control': 'no-store' }).end(body);
  });

  const { port = GATE_PORT, host = '127.0.0.1' } = config;
  await once(server.listen(port, host), 'listening').catch(({ code }) =>
    Promise.reject(new Error(`Cannot listen on ${host}:${port}: ${code}`)),
  );
  return {
    server,
    origin: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
  };
}
