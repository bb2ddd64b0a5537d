// With no challenge in play, the client and Node.js's own fetch must not differ in what is sent or what is given back.
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { createFetch } from '../../../../src/kit/client/index.ts';
import { closeSites, serve } from '../../../support/site.js';

const TEXT = 'the page';
const received = [];
let plan;

function handle(request, response) {
  const { method, url, headers } = request;
  // A form's boundary is random.
  const seen = JSON.stringify([method, url, Object.entries(headers).sort(), request.body]);
  // Whether a connection is kept depends on the one before.
  received.push(seen.replace(/undici-\d+/g, '').replace(/\["connection",[^\]]*\]/, ''));
  const index = received.length - 1;
  if (index === plan.abortAt) return plan.abort();
  const hop = plan.hops[index];
  if (!hop) return response.writeHead(plan.status, { 'x-page': 'ü' }).end(Buffer.from(TEXT));
  const location = hop.location?.replace('HERE', sites[0].origin).replace('THERE', sites[1].origin);
  const fields = { location, 'referrer-policy': hop.policy };
  response.writeHead(
    hop.status,
    Object.fromEntries(Object.entries(fields).filter(([, each]) => each != null)),
  );
  response.end(Buffer.from('moved'));
}
const sites = [await serve({ '/': handle }), await serve({ '/': handle })];
afterAll(closeSites);

const BODIES = {
  text: () => 'nöte',
  empty: () => '',
  bytes: () => new Uint8Array([1, 2, 3]),
  blob: () => new Blob(['blob'], { type: 'text/x-blob' }),
  search: () => new URLSearchParams({ a: 'b c' }),
  stream: () => new Blob(['stream']).stream(),
  iterable: () =>
    (async function* () {
      yield Buffer.from('parts');
    })(),
  form() {
    const form = new FormData();
    form.set('file', new Blob(['x']), 'x.txt');
    return form;
  },
};
const sum = (algorithm, text) => `${algorithm}-${createHash(algorithm).update(text).digest('base64')}`;
const some = (...values) => fc.constantFrom(...values);
const seldom = (...values) => fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, some(...values));

const hop = fc.record({
  status: some(301, 302, 303, 307, 308, 300),
  location: fc.oneof(
    { weight: 5, arbitrary: some('/next', 'up/../x?y#z', 'HERE/back', 'THERE/away', '', '/\xc3\xbc') },
    some(undefined, 'ftp://127.0.0.1/', 'http://[', 'data:,x', 'http://u:p@127.0.0.1:1/'),
  ),
  // Under no-referrer Node.js 20 still sends the origin, so that policy is left out.
  policy: seldom('strict-origin', 'unsafe-url', 'nonsense, origin'),
});
const calls = fc.record({
  form: some('url', 'URL', 'Request', 'both'),
  path: some('/', '/a b?c=ü#d'),
  body: fc.option(some(...Object.keys(BODIES))),
  init: fc.record({
    method: some('GET', 'HEAD', 'POST', 'post', 'PUT', 'DELETE', 'PATCH', 'OPTIONS'),
    headers: fc.subarray([
      ['cookie', 'a=1'],
      ['authorization', 'Bearer mine'],
      ['proxy-authorization', 'Bearer proxy'],
      ['content-type', 'text/x-mine'],
      ['content-location', '/c'],
      ['range', 'bytes=0-1'],
      ['if-none-match', '"x"'],
    ]),
    redirect: seldom('manual', 'error', 'follow'),
    cache: seldom('no-store', 'reload', 'no-cache', 'force-cache'),
    credentials: seldom('omit', 'include'),
    mode: seldom('same-origin', 'no-cors', 'cors'),
    keepalive: seldom(true),
    referrer: seldom('', 'http://127.0.0.1:1/from?x'),
    referrerPolicy: seldom('unsafe-url', 'origin', 'strict-origin-when-cross-origin'),
    integrity: seldom(sum('sha256', TEXT), sum('sha384', 'other'), `md5-x ${sum('sha512', TEXT)}`),
  }),
  hops: fc.oneof(
    { weight: 9, arbitrary: fc.array(hop, { maxLength: 3 }) },
    some(20, 21).map((length) => Array(length).fill({ status: 302, location: '/again' })),
  ),
  status: some(200, 200, 204, 304, 404, 503),
  abortAt: seldom(-1, 0, 1),
});

async function observe(send, { form, path, body, init, ...rest }) {
  const controller = new AbortController();
  plan = { ...rest, abort: () => controller.abort(new RangeError('mine')) };
  if (plan.abortAt === -1) plan.abort();
  received.length = 0;
  const url = sites[0].url(path);
  const hasBody = body && !/GET|HEAD/.test(init.method);
  const all = {
    ...init,
    body: hasBody ? BODIES[body]() : undefined,
    duplex: 'half',
    signal: controller.signal,
  };
  const args = {
    url: () => [url, all],
    URL: () => [new URL(url), all],
    Request: () => [new Request(url, all)],
    both: () => [new Request(url, all), { headers: { 'x-later': '1' } }],
  }[form];
  let result;
  try {
    // The caller holds on to its Request, as fetch itself needs for an abort.
    plan.args = args();
    const response = await send(...plan.args);
    const describe = async (each) => [
      ...[each.status, each.statusText, each.url, each.redirected, each.type, each.headers.get('x-page')],
      ...[each.headers.get('location'), each.body === null, await each.text()],
    ];
    result = await Promise.all([response.clone(), response].map(describe));
  } catch (error) {
    result = [error.name, error.message];
  }
  return { result, received: [...received] };
}

test('generated requests, redirects, aborts and options give what fetch gives', async () => {
  const client = createFetch({ username: 'alice', password: 'wonder' });
  await fc.assert(
    fc.asyncProperty(calls, async (call) => {
      // Node.js 20 loses a body of bytes at a redirect. The client keeps to the standard there.
      fc.pre(call.body !== 'bytes' || call.hops.length === 0);
      // Node.js 24 and 26 throw outside the call when they cancel such a body. The next test has the client alone.
      fc.pre(call.abortAt !== -1 || !['form', 'iterable'].includes(call.body));
      expect(await observe(client, call)).toEqual(await observe(fetch, call));
    }),
    // Each release of Node.js has its own fetch, so none gets fewer cases.
    { seed: 8053, numRuns: Math.max(400, Number(process.env.RUNS ?? 0)) },
  );
});

test.each(['form', 'iterable'])('a call that is aborted already sends nothing of its %s', async (body) => {
  for (const form of ['url', 'Request', 'both']) {
    const call = { form, path: '/', body, init: { method: 'POST' }, abortAt: -1 };
    expect(await observe(createFetch({ token: 'x' }), call)).toEqual({
      result: ['RangeError', 'mine'],
      received: [],
    });
  }
});

test('an address that is not http goes to fetch', async () => {
  expect(await (await createFetch({ token: 'x' })('data:,plain')).text()).toBe('plain');
});
