import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readAddresses, readPattern } from '../../../../../src/extension/vault/matching/address.ts';
import { entriesFor, indexEntries } from '../../../../../src/extension/vault/matching/lookup.ts';
import { covers, parsePattern, targetOf } from '../../../../../src/extension/vault/matching/pattern.ts';
import { settingsByPattern } from '../../../../../src/extension/vault/matching/site-settings.ts';
import { splitLogin } from '../../../../../src/extension/vault/matching/split-login.ts';
import { readPolicy } from '../../../../../src/extension/vault/policy.ts';
import { draftSchema, parsed } from '../../../../../src/extension/vault/schemas.ts';

const entry = (origin, more) => ({
  origin,
  proxy: false,
  username: origin,
  password: 'p',
  automatic: true,
  ...more,
});
const namesFor = (entries, url) => {
  const space = { origin: new URL(url).origin, proxy: false, scheme: 'basic', realm: 'R' };
  return entriesFor(indexEntries(entries)(space.origin), { space, url }, () => true).map(
    ({ username }) => username,
  );
};

test.each([
  [
    '*.Preview.example.com',
    ['https://a.preview.example.com', 'https://a.b.preview.example.com'],
    [
      'https://preview.example.com',
      'http://a.preview.example.com',
      'https://a.preview.example.com:444',
      'https://apreview.example.com',
      'https://a.preview.example.com.evil.test',
    ],
  ],
  [
    'pr-*.example.com',
    ['https://pr-1.example.com', 'https://pr-.example.com'],
    ['https://pr-1.x.example.com', 'https://x.pr-1.example.com', 'https://xpr-1.example.com'],
  ],
  [
    '*-a*a.example.com',
    ['https://x-aa.example.com', 'https://-a-a.example.com'],
    ['https://x-a.example.com'],
  ],
  ['a.test:*', ['https://a.test', 'https://a.test:8'], ['http://a.test:8']],
  ['*://a.test', ['https://a.test', 'http://a.test'], ['http://a.test:443']],
  ['*://a.test:443', ['https://a.test', 'http://a.test:443'], ['http://a.test']],
  [
    'http://192.168.1.9/24',
    ['http://192.168.1.1', 'http://192.168.1.255'],
    ['http://192.168.2.1', 'https://192.168.1.1', 'http://192.168.1.1.evil.test'],
  ],
  ['10.*:80', ['http://10.9.8.7'], ['http://11.0.0.1']],
  ['172.16.0.0/12:8443', ['https://172.31.0.1:8443'], ['https://172.32.0.1:8443']],
  ['*.bücher.example', ['https://a.xn--bcher-kva.example'], []],
  ['http://*.localhost:*', ['http://app.localhost:3000'], ['http://localhost:3000']],
  ['[::1]:*', ['https://[::1]:8'], []],
])('%s covers what it says', (text, inside, outside) => {
  const draft = entry(readPattern(text).origin);
  expect(parsed(draftSchema, draft)).toBeDefined();
  expect([...inside, ...outside].filter((origin) => namesFor([draft], `${origin}/`).length > 0)).toEqual(
    inside,
  );
});

test.each([
  ...['*.com', '*.co.uk', '*.github.io', 'a*.com', '*.s3.amazonaws.com', '*.x.ck', '*.com.'].map((text) => [
    text,
    'manyOwners',
  ]),
  ...['staging.*', '*', 'a.*.example.com', 'https://*', '*.*.example.com'].map((text) => [
    text,
    'wildcardPlace',
  ]),
  ...['8.8.8.0/24', '192.168.0.0/8', '10.0.0.0/33', '0.0.0.0/0', '8.*'].map((text) => [text, 'publicRange']),
  ...['ftp://a.test', 'me@a.test', 'a.test:99999', '(a|b).test', ''].map((text) => [text, 'address']),
  ['a.test/x, b.test/y', 'manyPaths'],
])('%j is refused: %s', (text, problem) => {
  expect(readAddresses(text)).toMatchObject({ problem });
});

test('the most specific entry comes first, and an ignored host beats all', () => {
  const order = [
    'https://pr-1.a.example.com',
    '*://pr-1.a.example.com:*',
    'https://pr-*.a.example.com',
    'https://*.a.example.com',
    'https://*.example.com',
  ];
  const entries = order.map((origin) => entry(origin)).reverse();
  expect(namesFor(entries, 'https://pr-1.a.example.com/')).toEqual(order);
  expect(
    namesFor([...entries, entry('*://*.example.com', { ignore: true })], 'https://pr-1.a.example.com/'),
  ).toEqual([]);
});

test('the index finds what a search of every pattern finds', () => {
  const word = (...words) => fc.constantFrom(...words);
  const join = (...parts) => fc.tuple(...parts).map((each) => each.join(''));
  const named = (labels) => join(labels, word('.a.test', '.b.a.test'));
  const pattern = join(
    word('http://', 'https://', '*://'),
    fc.oneof(
      named(word('x', '*', 'x*', '*y', 'x*y', 'a-very-long-*')),
      word('10.0.0.0/8', '10.1.0.0/20', '10.1.2.3/32', '10.1.2.3'),
    ),
    word('', ':8', ':*'),
  );
  const origin = join(
    word('http://', 'https://'),
    fc.oneof(named(word('x', 'xy', 'y', 'q.x', 'a-very-long-x')), word('10.1.2.3', '10.1.16.1')),
    word('', ':8'),
  );
  fc.assert(
    fc.property(fc.uniqueArray(pattern, { maxLength: 20 }), origin, (patterns, origin) => {
      const expected = patterns.filter((each) => covers(parsePattern(each), targetOf(origin)));
      expect(
        namesFor(
          patterns.map((each) => entry(each)),
          `${origin}/`,
        ).sort(),
      ).toEqual(expected.sort());
    }),
    { seed: 11, numRuns: 2000 },
  );
});

test.each([
  ['https://console.amazonaws.com', true],
  ['https://bucket.s3.amazonaws.com', false],
  ['https://ec2-1.eu-west-1.compute.amazonaws.com', false],
])(
  'a pattern covers no host that the suffix list gives to another owner: %s is covered: %s',
  (origin, isCovered) => {
    expect(covers(parsePattern('https://*.amazonaws.com'), targetOf(origin))).toBe(isCovered);
  },
);

test("a policy's bad parts are named without their secrets, and the rest applies", async () => {
  const login = (address, more) => ({ address, username: 'alice', password: 'hunter2', ...more });
  const policy = readPolicy({
    logins: [
      login('*.a.test/x/'),
      login('*.co.uk'),
      login('a.test', { relm: 'R' }),
      login('a.test', { password: 7 }),
      null,
      login('u:hunter2@b.test'),
      login('p.test:3128', { proxy: true }),
    ],
    defaults: { idleMinutes: 15 },
    sites: [
      { address: 'a.test', mode: 'off' },
      { address: 'b.test', mode: 'of' },
    ],
    allowSaving: 'false',
  });
  expect(policy).toMatchObject({
    entries: [
      { origin: 'https://*.a.test', path: '/x/', automatic: true },
      { origin: 'http://p.test:3128', proxy: true },
    ],
    defaults: { idleMinutes: 15 },
    allowSaving: false,
  });
  expect(policy.sites).toEqual({ 'https://a.test': { mode: 'off' } });
  expect(policy.faults.map(({ where, at }) => `${where} ${at}`)).toEqual([
    ...['allowSaving allowSaving', 'sites[1] mode', 'logins[1] *.co.uk', 'logins[2] relm'],
    ...['logins[3] password', 'logins[4] logins[4]', 'logins[5] b.test'],
  ]);
});

test.each([
  [{}, true],
  [{ allowSync: false }, false],
  [{ allowSync: 'true' }, false],
  [{ allowSync: true, allowSaving: false }, false],
])('under the policy %j sync is allowed: %s', async (stored, allowed) => {
  expect(readPolicy(stored).allowSync).toBe(allowed);
});

test.each([0, 1])("a policy from Windows' registry may write a boolean as %i", async (flag) => {
  const logins = [
    { address: 'p.test:3128', username: 'alice', password: 'wonder', proxy: flag, automatic: flag },
  ];
  const policy = readPolicy({
    logins,
    allowSaving: flag,
    defaults: { logOutOnLock: flag, idleMinutes: flag },
  });
  const is = flag === 1;
  expect(policy).toMatchObject({
    entries: [{ proxy: is, automatic: is }],
    allowSaving: is,
    defaults: { logOutOnLock: is, idleMinutes: flag },
    faults: [],
  });
});

test.each([
  ['https://one.a.example', { all: 1, below: 1, own: 1 }],
  ['https://pr-7.a.example', { all: 1, below: 1, label: 1 }],
  ['https://pr-*.a.example', { all: 1, below: 1, label: 1 }],
  ['https://*.a.example', { all: 1, below: 1 }],
  ['*://*.a.example:*', { all: 1 }],
  ['http://192.168.1.0/24', { wide: 1, narrow: 1 }],
  ['http://192.168.0.0/16', { wide: 1 }],
])('the settings in force for all of %s are %j', (address, expected) => {
  const at = settingsByPattern({
    '*://*.a.example:*': { all: 1 },
    'https://*.a.example': { below: 1 },
    'https://pr-*.a.example': { label: 1 },
    'https://one.a.example': { own: 1 },
    'http://192.168.0.0/16': { wide: 1 },
    'http://192.168.1.0/24': { narrow: 1 },
  });
  expect(at(address)).toEqual(expected);
});

test("a policy's setting for a path is named as a fault, and does not cover the host", async () => {
  const { sites, faults } = readPolicy({ sites: [{ address: 'https://a.example/admin', mode: 'off' }] });
  expect([sites, faults]).toMatchObject([{}, [{ where: 'sites[0]', problem: 'sitePath' }]]);
  expect(sites).toEqual({});
});

test.each([
  ['https://bob:p%40ss@a.example/x', { address: 'https://a.example/x', username: 'bob', password: 'p@ss' }],
  ['https://bob:p@ss,1@a.example', { address: 'https://a.example', username: 'bob', password: 'p@ss,1' }],
  ['a.example, bob@b.example', { address: 'a.example, b.example', username: 'bob' }],
  ['https://a.example/@team', undefined],
  ['a.example:8080/mail/a@b', undefined],
])('the login in %s is %j', (text, expected) => {
  expect(splitLogin(text)).toEqual(expected);
});
