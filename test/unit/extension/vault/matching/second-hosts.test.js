import fc from 'fast-check';
import { expect, test } from 'vitest';
import { automaticHosts } from '../../../../../src/extension/vault/matching/second-hosts.ts';
import { isWithin, widestDomain } from '../../../../../src/protocol/origin.ts';

const entryFor = (host, more) => ({ origin: `https://${host}`, automatic: true, ...more });
const hears = (list, host) =>
  list.some(
    (each) => each === '*' || each === host || (each.startsWith('*.') && isWithin(host, each.slice(2))),
  );

test('however the lists are merged, they take in every host, and stay short', () =>
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(1, 8, 9, 2001), { maxLength: 4 }),
      fc.constantFrom(0, 2001),
      (sizes, lone) => {
        const hosts = [
          ...sizes.flatMap((size, domain) =>
            Array.from({ length: size }, (_, index) => `h${index}.d${domain}.test`),
          ),
          ...Array.from({ length: lone }, (_, index) => `lone${index}.test`),
        ];
        const lists = automaticHosts(hosts.map((host) => entryFor(host)));
        const unheard = (host) => !hears(lists.get(widestDomain(host)), host);
        expect(hosts.filter(unheard)).toEqual([]);
        expect(Math.max(...[...lists.values()].map(({ length }) => length))).toBeLessThanOrEqual(2000);
      },
    ),
    { seed: 8053, numRuns: 20 },
  ));

test('a few hosts are named one by one, and only those with an automatic login', () => {
  const others = [{ automatic: false }, { proxy: true }, { ignore: true }].map((more) =>
    entryFor('c.example.com', more),
  );
  const lists = automaticHosts([entryFor('a.example.com'), entryFor('b.example.org'), ...others]);
  expect(Object.fromEntries(lists)).toEqual({
    'example.com': ['a.example.com'],
    'example.org': ['b.example.org'],
  });
});
