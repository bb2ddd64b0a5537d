import fc from 'fast-check';
import { expect, test } from 'vitest';
import { covers, parsePattern, targetOf } from '../../../../../src/extension/vault/matching/pattern.ts';
import { widened, wideningOf } from '../../../../../src/extension/vault/matching/siblings.ts';

const entry = (origin, more) => ({ origin, proxy: false, username: 'alice', password: 'x', ...more });
const patternFor = (saved, origin, space) =>
  wideningOf(saved, {
    space: { origin, scheme: 'basic', realm: 'Preview', proxy: false, ...space },
    url: `${origin}/`,
  })?.pattern;

test.each([
  ['https://pr-41.example.com', 'https://pr-42.example.com', 'https://pr-*.example.com'],
  ['https://pr41.example.com', 'https://pr412.example.com', 'https://pr*.example.com'],
  ['https://shop-a-web.example.com', 'https://shop-b-web.example.com', 'https://shop-*-web.example.com'],
  ['https://pr-*.example.com', 'https://pr7.example.com', 'https://pr*.example.com'],
  ['http://a-1.localhost:3000', 'http://a-2.localhost:3000', 'http://a-*.localhost:3000'],
  // Nothing says that these are the same kind of site.
  ['https://mail.example.com', 'https://wiki.example.com', undefined],
  // Another scheme, port or parent is no sibling.
  ['https://pr-1.example.com', 'http://pr-2.example.com', undefined],
  ['https://pr-1.example.com', 'https://pr-2.example.com:8443', undefined],
  ['https://pr-1.a.example.com', 'https://pr-2.b.example.com', undefined],
  // Anyone can have a host beside these.
  ['https://shop-1.github.io', 'https://shop-2.github.io', undefined],
  ['https://shop-1.vercel.app', 'https://shop-2.vercel.app', undefined],
  ['https://shop-1.com', 'https://shop-2.com', undefined],
  ['http://10.0.0.1', 'http://11.0.0.1', undefined],
])('a login for %s is widened to %s by %s', (saved, origin, pattern) => {
  expect(patternFor(entry(saved), origin)).toBe(pattern);
});

test.each([
  [{ realm: 'Preview' }, {}, 'https://*.example.com'],
  [{ realm: 'Other' }, {}, undefined],
  [{ realm: 'Preview', path: '/admin/' }, {}, undefined],
  [{ realm: 'Preview', ignore: true }, {}, undefined],
  [{ realm: 'Preview', kind: 'token' }, {}, undefined],
  [{ realm: 'Preview' }, { proxy: true }, undefined],
])('hosts with unlike names, a login with %j and a challenge with %j give %s', (more, space, pattern) => {
  expect(patternFor(entry('https://mail.example.com', more), 'https://wiki.example.com', space)).toBe(
    pattern,
  );
});

test('a widened login covers the new host, and still the old one', () => {
  const host = fc.stringMatching(/^[ab12](-?[ab12]){0,3}$/).map((label) => `https://${label}.example.com`);
  fc.assert(
    fc.property(host, host, (old, next) => {
      const saved = entry(old, { realm: 'Preview', moreOrigins: ['https://other.test'] });
      const pattern = patternFor(saved, next);
      fc.pre(old !== next && pattern !== undefined);
      const { origin, moreOrigins } = widened(saved, { from: old, pattern });
      expect([old, next].map((each) => covers(parsePattern(origin), targetOf(each)))).toEqual([true, true]);
      expect(moreOrigins).toEqual(['https://other.test']);
    }),
    { seed: 1, numRuns: 500 },
  );
});
