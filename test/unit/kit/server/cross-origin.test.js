import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { basic, bearer, createAuth } from '../../../../src/kit/server/index.ts';
import { exchange } from '../../../support/echo-app.js';
import { ALICE } from '../../../support/site.js';

const authWith = (options) =>
  createAuth({
    realm: 'R',
    schemes: [basic((name, password) => password === 'wonder' && name), bearer(() => 'alice')],
    trustedOrigins: ['https://Friend.test:443/'],
    ...options,
  });
const send = (method, headers, options) =>
  authWith(options)
    .optional()
    .wrap(() => new Response('in'))(
    new Request('https://a.test/', { method, headers: { authorization: ALICE, ...headers } }),
  );
const OTHER = { 'sec-fetch-site': 'cross-site', origin: 'https://other.test' };

test.each([
  ['POST', OTHER, 403],
  ['DELETE', { 'sec-fetch-site': 'same-site', origin: 'https://a.test:8443' }, 403],
  ['PROPFIND', { 'sec-fetch-site': 'cross-site' }, 403],
  ['POST', { origin: 'https://a.test:8443' }, 403],
  ['POST', { origin: 'http://a.test' }, 403],
  ['POST', { origin: 'https://a.test.other.test' }, 403],
  ['POST', { origin: 'null' }, 403],
  ['GET', { origin: 'https://other.test', upgrade: 'WebSocket' }, 403],
  ['GET', { origin: 'https://other.test', 'sec-websocket-key': 'x' }, 403],
  ['GET', { origin: 'https://a.test', upgrade: 'websocket' }, 200],
  ['GET', OTHER, 200],
  ['POST', {}, 200],
  ['POST', { origin: 'https://a.test' }, 200],
  ['POST', { 'sec-fetch-site': 'same-origin', origin: 'null' }, 200],
  ['POST', { 'sec-fetch-site': 'none' }, 200],
  ['PUT', { origin: 'chrome-extension://abc' }, 200],
  ['POST', { ...OTHER, origin: 'https://friend.test' }, 200],
  ['POST', { ...OTHER, authorization: 'Bearer token' }, 200],
  ['POST', { ...OTHER, authorization: '' }, 200],
])('%s with %j gets %i', async (method, headers, status) => {
  expect((await send(method, headers)).status).toBe(status);
});

test('the refusal and the hook name the option that would allow the request', async () => {
  const onOutcome = vi.fn();
  const response = await send('POST', OTHER, { onOutcome, page: () => 'Members only' });
  expect(await response.text()).toContain('trustedOrigins');
  expect(onOutcome.mock.calls).toMatchObject([
    [{ outcome: 'forbidden', username: 'alice', reason: expect.stringContaining('trustedOrigins') }],
  ]);
});

test.each(['*', 'null', 'friend.test', 'https://*.friend.test', 'https://friend.test/app'])(
  '%s cannot be trusted',
  (origin) => {
    expect(() => authWith({ trustedOrigins: [origin] }).required()).toThrow(
      'trustedOrigins must list origins',
    );
  },
);

test("under node:http, another port's form and WebSocket are refused", async () => {
  const guard = authWith().required();
  const server = createServer((request, response) => guard(request, response, () => response.end()));
  server.on('upgrade', async (request, socket) => {
    if (await guard.check(request, socket)) socket.end('HTTP/1.1 200 OK\r\n\r\n');
  });
  onTestFinished(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const statuses = [];
  for (const origin of [`http://127.0.0.1:${port}`, 'http://127.0.0.1:1'])
    for (const [method, more] of [['POST'], ['GET', { connection: 'upgrade', upgrade: 'websocket' }]])
      statuses.push(
        (await exchange({ port, method, headers: { authorization: ALICE, origin, ...more } })).status,
      );
  expect(statuses).toEqual([200, 200, 403, 403]);
});
