// What a page is lent for a whole pattern, before it has called any of its hosts.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_STORE } from '../../../../../src/extension/session/index.ts';
import { entry, savedWith } from '../../../../support/fake-saved.js';

const FRONT = 'http://localhost:3000';
const token = (id, origin, more) =>
  entry(id, { kind: 'token', origin, password: id, pages: [FRONT], ...more });
const ignored = (origin) => entry('ignored', { origin, ignore: true });

/** Whether a rule that is made of a spread matches an address. */
const takesIn = ({ expressions, except }, url) =>
  expressions.some((each) => new RegExp(`^${each}/`).test(url)) &&
  !except.some((domain) => `.${new URL(url).hostname}`.endsWith(`.${domain}`));

async function lentBeforehand(entries, urls, apart = []) {
  const loans = await (await savedWith(entries)).saved.patternLoansTo(FRONT, DEFAULT_STORE, apart);
  return urls.map((url) => loans.find(({ spread }) => takesIn(spread, url))?.savedId);
}

test.each([
  [
    'https://*.site.test',
    ['https://a.site.test/', 'https://a.b.site.test/x'],
    [
      'https://site.test/',
      'http://a.site.test/',
      'https://a.site.test:8443/',
      'https://a-site.test/',
      'https://a.site.test.evil.test/',
      'https://evil.test/a.site.test/',
      'https://a.site.test@evil.test/',
      'https://a.site.test:1@evil.test/',
    ],
  ],
  [
    '*://pr-*.site.test:*',
    ['https://pr-1.site.test/', 'http://pr-.site.test:81/'],
    ['https://a.pr-1.site.test/', 'https://pr-1.a.site.test/', 'https://xpr-1.site.test/'],
  ],
  ['*://*.site.test:443', ['https://a.site.test/', 'http://a.site.test:443/'], ['http://a.site.test/']],
  ['http://a+b.test:*', ['http://a+b.test:81/'], ['http://aab.test:81/']],
  ['http://[::1]:*', ['http://[::1]/', 'http://[::1]:81/'], ['http://1/', 'http://[::2]/']],
  [
    'http://192.168.4.0/23:81',
    ['http://192.168.4.0:81/', 'http://192.168.5.255:81/'],
    ['http://192.168.6.1:81/', 'http://192.168.45.1:81/', 'http://192.168.4.1.evil.test:81/'],
  ],
  [
    'https://*.amazonaws.com',
    ['https://sts.amazonaws.com/', 'https://ec2.eu-west-1.amazonaws.com/'],
    [
      'https://bucket.s3.amazonaws.com/',
      'https://s3.amazonaws.com/',
      'https://a.b.compute.amazonaws.com/',
      'https://id.execute-api.cn-north-1.amazonaws.com.cn/',
    ],
  ],
])('%s takes in its hosts and no other', async (pattern, inside, outside) => {
  expect(await lentBeforehand([token('wide', pattern)], [...inside, ...outside])).toEqual([
    ...inside.map(() => 'wide'),
    ...outside.map(() => undefined),
  ]);
});

const WIDE = token('wide', 'https://*.site.test');
const [A, B] = ['https://a.site.test', 'https://b.site.test'];
test.each([
  ['an ignored host', [WIDE, ignored(A)], [], [undefined, 'wide']],
  ['an ignored pattern', [WIDE, ignored('*://*.site.test:*')], [], [undefined, undefined]],
  ['a host with a login of its own', [WIDE, token('own', A)], [], [undefined, 'wide']],
  ['a narrower pattern', [WIDE, token('narrow', 'https://a*.site.test')], [], ['narrow', undefined]],
  [
    'two patterns side by side',
    ['a', 'b'].map((id) => token(id, `https://${id}*.site.test`)),
    [],
    ['a', 'b'],
  ],
  ['a host that has refused it', [{ ...WIDE, rejectedBy: [A] }], [], [undefined, 'wide']],
  ['a site that is turned off', [WIDE], [A], [undefined, 'wide']],
  ['a page above the pattern', [WIDE], ['https://site.test'], ['wide', 'wide']],
  ["another page's login", [WIDE, token('own', A, { pages: ['http://other.test'] })], [], ['wide', 'wide']],
  ['a login for another page alone', [{ ...WIDE, pages: ['http://other.test'] }], [], [undefined, undefined]],
])('given %s', async (_name, entries, apart, lent) => {
  expect(await lentBeforehand(entries, [`${A}/`, `${B}/`], apart)).toEqual(lent);
});

test('a host never gets another login beforehand than a look-up of that host gives', async () => {
  const oneOf = (...lists) =>
    fc.tuple(...lists.map((list) => fc.constantFrom(...list))).map((parts) => parts.join(''));
  const hosts = ['a.site.test', 'ab.site.test', 'b.a.site.test', '10.0.0.1', '10.0.1.1'];
  const wild = ['*.site.test', 'a*.site.test', '*b.site.test', '*.a.site.test', '10.0.0.0/24', '10.0.0.0/16'];
  const address = oneOf(['https://', 'http://', '*://'], [...wild, ...hosts], ['', '', ':81', ':*']);
  const origins = hosts.flatMap((host) => [`https://${host}`, `http://${host}`, `https://${host}:81`]);
  const more = fc.constantFrom({}, {}, {}, { ignore: true }, { path: '/v1' }, { rejectedBy: [origins[0]] });
  const firstByPlace = (loans) =>
    new Map(loans.map(({ extent, savedId }) => [JSON.stringify(extent), savedId]).reverse());
  let compared = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(address, more), { minLength: 1, maxLength: 4 }), async (rows) => {
      const { saved } = await savedWith(
        rows.map(([origin, more], index) => token(`t${index}`, origin, more)),
      );
      const beforehand = await saved.patternLoansTo(FRONT, DEFAULT_STORE, []);
      for (const origin of origins) {
        const lookedUp = firstByPlace(await saved.loansTo(FRONT, { store: DEFAULT_STORE, origin }));
        for (const pattern of new Set(beforehand.map((loan) => loan.origin))) {
          const own = beforehand.filter(
            (loan) => loan.origin === pattern && takesIn(loan.spread, `${origin}/`),
          );
          if (own.length === 0) continue;
          compared++;
          expect(firstByPlace(own)).toEqual(lookedUp);
        }
      }
    }),
    { seed: 8053, numRuns: Number(process.env.RUNS ?? 400) / 4 },
  );
  expect(compared).toBeGreaterThan(10);
});
