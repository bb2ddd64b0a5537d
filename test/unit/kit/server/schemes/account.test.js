import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  basic,
  bearer,
  createAuth,
  createVerifier,
  custom,
  digest,
  mutual,
} from '../../../../../src/kit/server/index.ts';
import { mutual as client, parseChallenges } from '../../../../../src/protocol/index.ts';
import { replyTo } from '../../../../../src/protocol/schemes/reply.ts';
import { basicHeader } from '../../../../support/site.js';

const URL = 'http://a.test/';
const sha256 = (text) => createHash('sha256').update(text).digest('hex');

function visitor(scheme) {
  const handle = createAuth({ realm: 'R', schemes: [scheme] })
    .required()
    .wrap(() => new Response('member'));
  return (authorization) => handle(new Request(URL, { headers: authorization ? { authorization } : {} }));
}

async function digestStatus(lookup, username, secret) {
  const visit = visitor(digest(lookup));
  const [, nonce] = /nonce="([^"]+)"/.exec((await visit()).headers.get('www-authenticate'));
  const response = sha256(`${secret}:${nonce}:00000001:c:auth:${sha256('GET:/')}`);
  const rest = `realm="R", uri="/", algorithm=SHA-256, qop=auth, nc=00000001, cnonce="c"`;
  return (await visit(`Digest username="${username}", nonce="${nonce}", response="${response}", ${rest}`))
    .status;
}

async function mutualStatus(lookup) {
  const visit = visitor(mutual(lookup, { origin: 'http://a.test' }));
  let response = await visit();
  const state = client.begin(parseChallenges(response.headers.get('www-authenticate'))[0], URL);
  for (;;) {
    const identity = { username: 'alice', password: 'wonder' };
    const { header, memo } = await client.sign(state, identity, { method: 'GET', url: URL }, 0);
    response = await visit(header);
    const fields = Object.fromEntries([...response.headers].map(([name, value]) => [name, [value]]));
    const reply = replyTo({ scheme: 'mutual', realm: 'R' }, URL, { status: response.status, fields });
    if ((await client.judge(state, memo, reply, 0)).is !== 'continued') return response.status;
  }
}

const INHERITED = Object.getOwnPropertyNames(Object.prototype);
const noUser = fc.oneof(
  fc.constantFrom(undefined, null, false, '', Number.NaN, [], Object(false), Symbol(), new Error('down')),
  fc.constantFrom(...INHERITED.map((name) => ({})[name]), Array.prototype, Map.prototype, class {}.prototype),
);
const anything = fc.anything({ withBigInt: true, withBoxedValues: true, withNullPrototype: true });
const noText = anything.filter((value) => typeof value !== 'string');
const seeded = { seed: 7616, numRuns: 300 };

test.each(INHERITED)('a table of accounts lets nobody in as %s', async (name) => {
  const table = { alice: { user: 'alice', password: 'wonder' } };
  expect(await digestStatus((each) => table[each], name, sha256(`${name}:R:`))).toBe(401);
  expect((await visitor(basic((each) => table[each]))(basicHeader(name, ''))).status).toBe(401);
  expect((await visitor(bearer((token) => table[token]))(`Bearer ${name}`)).status).toBe(401);
});

test('Basic, Bearer and a custom scheme take nothing but a user', () =>
  fc.assert(
    fc.asyncProperty(noUser, async (result) => {
      for (const scheme of [basic(() => result), bearer(async () => result), custom('Own', () => result)])
        expect((await visitor(scheme)(`${scheme.name} YTpi`)).status).toBe(401);
    }),
    seeded,
  ));

test('Digest takes nothing but an account, whatever a stranger guesses from the result', () => {
  const result = fc.oneof(
    anything,
    noUser,
    fc.record({ user: fc.constant('alice'), password: noText, secret: anything }, { requiredKeys: ['user'] }),
    fc.record({ user: noUser, password: fc.constant('') }),
  );
  return fc.assert(
    fc.asyncProperty(result, async (account) => {
      const texts = [account?.secret, account?.password].map((each) =>
        each === Object(each) ? '' : `${each}`,
      );
      for (const secret of [...texts, ...['', ...texts].map((text) => sha256(`alice:R:${text}`))])
        expect(await digestStatus(() => account, 'alice', secret)).toBe(401);
    }),
    seeded,
  );
});

test('Mutual takes nothing but an account, even with the right password', async () => {
  const verifier = await createVerifier({
    username: 'alice',
    password: 'wonder',
    realm: 'R',
    authScope: 'http://a.test',
  });
  expect(await mutualStatus(() => ({ user: 'alice', verifier }))).toBe(200);
  const result = fc.oneof(
    noUser,
    fc.record({ user: noUser, verifier: fc.constant(verifier) }),
    fc.record({ user: fc.constant('alice'), verifier: fc.oneof(noText, fc.constant([verifier])) }),
  );
  await fc.assert(
    fc.asyncProperty(result, async (account) => (await mutualStatus(() => account)) === 401),
    { ...seeded, numRuns: 40 },
  );
});

test.each([true, 7, 'alice', { name: 'alice' }, ['alice'], Object.create(null), new (class {})()])(
  'the user %o gets in',
  async (user) => {
    const secret = sha256('alice:R:wonder');
    expect((await visitor(bearer(() => user))('Bearer x')).status).toBe(200);
    for (const proof of [{ password: 'wonder' }, { secret }, { password: 'wonder', secret: null }])
      expect(await digestStatus(() => ({ user, ...proof }), 'alice', secret)).toBe(200);
  },
);
