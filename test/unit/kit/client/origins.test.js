import { expect, test } from 'vitest';
import { createFetch, OriginError } from '../../../../src/kit/client/index.ts';

const alice = { username: 'alice', password: 'wonder' };
const [A, B, C] = ['https://a.test', 'https://b.test', 'https://c.test'];
const via = (from, to) => `${from}/?to=${encodeURIComponent(to)}`;

/**
 * A client in a web where every page wants a login, but for `/public`, `/optional` and the redirects of `via`.
 * `signedAt` collects the origins that got one. `before` runs ahead of each answer.
 */
function inWeb(options = {}, before = () => {}) {
  const signedAt = new Set();
  const challenge = `${options.token ? 'Bearer' : 'Basic'} realm="R"`;
  async function fetch(address, { headers } = address) {
    const { origin, pathname, searchParams, protocol } = new URL(address.url ?? address);
    if (headers.has('authorization')) signedAt.add(origin);
    await before(origin);
    if (searchParams.has('to')) return Response.redirect(searchParams.get('to'));
    if (headers.has('authorization')) return new Response('member');
    if (pathname === '/public' || protocol === 'data:') return new Response('guest');
    return pathname === '/optional'
      ? new Response('guest', { headers: { 'optional-www-authenticate': challenge } })
      : new Response('denied', { status: 401, headers: { 'www-authenticate': challenge } });
  }
  const client = createFetch({ ...(!options.token && alice), ...options, fetch });
  const visit = (...args) =>
    client(...args).then(
      (response) => response.text(),
      ({ name }) => name,
    );
  return { client, visit, signedAt };
}

test.each([
  ['the same origin, written another way', A, 'https://A.test:443/x', 'member'],
  ['another host', A, B, 'OriginError'],
  ['a subdomain', A, 'https://www.a.test', 'OriginError'],
  ['a parent domain', 'https://www.a.test', A, 'OriginError'],
  ['a host that starts alike', A, 'https://a.test.b.test', 'OriginError'],
  ['another port', A, 'https://a.test:8443', 'OriginError'],
  ['http after https', A, 'http://a.test', 'OriginError'],
  ['https after http', 'http://a.test', A, 'member'],
  ['https on the port of http', 'http://a.test:8080', 'https://a.test:8080', 'member'],
  ['https on another port than http', 'http://a.test:8080', A, 'OriginError'],
  ["another host's public page", A, `${B}/public`, 'guest'],
  ["another host's optional login", A, `${B}/optional`, 'guest'],
])('a link or a redirect to %s: from %s to %s gives %s', async (_name, first, next, result) => {
  for (const options of [{}, { token: 'wonder' }, { origins: [first] }]) {
    const { visit, signedAt } = inWeb(options);
    expect([await visit(first), await visit(next), await visit(via(first, next))]).toEqual([
      'member',
      result,
      result,
    ]);
    expect(signedAt).toEqual(new Set([first, ...(result === 'member' ? [new URL(next).origin] : [])]));
  }
});

test.each([
  ['needs no login', [`${A}/public`]],
  ['omits credentials', [A, { credentials: 'omit' }]],
  ['has its own Authorization', [A, { headers: { authorization: 'Bearer mine' } }]],
  ['is aborted', [A, { signal: AbortSignal.abort() }]],
  ['is redirected to the other origin', [via(A, B)]],
])('a first call that %s still decides the origin', async (_name, args) => {
  const { visit, signedAt } = inWeb();
  await visit(...args);
  expect([await visit(B), await visit(A), signedAt]).toEqual(['OriginError', 'member', new Set([A])]);
});

test('a fallback does not get the password because the first origin is down', async () => {
  const { visit, signedAt } = inWeb({}, (origin) => origin === A && Promise.reject(new TypeError('down')));
  expect([await visit(A), await visit(B), signedAt]).toEqual(['TypeError', 'OriginError', new Set()]);
});

test('of parallel first calls the earliest decides, and not the fastest server', async () => {
  let second;
  const { visit, signedAt } = inWeb({}, (origin) => origin === A && second);
  const first = visit(A, { method: 'POST', body: 'note' });
  second = visit(B);
  expect([await first, await second, signedAt]).toEqual(['member', 'OriginError', new Set([A])]);
});

test('a call that names no server decides nothing', async () => {
  const { visit } = inWeb();
  expect([await visit('data:,x'), await visit('no address'), await visit(A)]).toEqual([
    'guest',
    'TypeError',
    'member',
  ]);
});

test.each([
  ['an origin that is not listed, as the first call', C, 'OriginError', []],
  ['a listed origin', B, 'member', [B]],
  ['a redirect between listed origins', via(A, B), 'member', [B]],
  ['a redirect from an origin that is not listed', via(C, A), 'denied', []],
  ['a redirect through an origin that is not listed', via(A, via(C, B)), 'denied', []],
])('with a list of origins: %s', async (_name, url, result, signed) => {
  const { visit, signedAt } = inWeb({ origins: [`${A}/`, new URL(B)] });
  expect([await visit(url), [...signedAt]]).toEqual([result, signed]);
});

test('a refusal names both origins and the option, and nothing else of the request', async () => {
  const error = await inWeb({ origins: [A] })
    .client(`${B}/path?key=hunter2`)
    .catch((caught) => caught);
  expect([error instanceof OriginError, error.origin]).toEqual([true, B]);
  expect(error.message).toMatch(/b\.test .*a\.test.*`origins`/);
  expect(error.message).not.toMatch(/hunter2|wonder/);
});

test.each([
  ['credentials are omitted', {}, { credentials: 'omit' }],
  ['the client could not answer it anyway', { schemes: ['digest'] }, {}],
])("another origin's 401 is returned when %s", async (_name, options, init) => {
  expect(await inWeb({ origins: [A], ...options }).visit(B, init)).toBe('denied');
});

test.each([
  [[]],
  [A],
  [null],
  [[undefined]],
  [['a.test']],
  [['*']],
  [['https://*.a.test']],
  [['ftp://a.test']],
  [[A, `${B}/api`]],
  [['https://alice:hunter2@a.test']],
])('origins: %j is refused', (origins) => {
  expect(() => createFetch({ ...alice, origins })).toThrow(/^createFetch: origins(?!.*hunter2)/);
});
