import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { createPathRules } from '../../../../src/kit/gate/paths.ts';

const open = { path: '/', access: 'public' };

test('however a path is spelt, a reader that arrives at /admin meets its rule', () => {
  const rulesFor = createPathRules([{ path: '/admin' }], open);
  const part = fc.constantFrom('/', '/', 'admin', '%61dmin', 'x', '..', '%2e%2e', '.', '%2f', '\\');
  fc.assert(
    fc.property(fc.array(part, { maxLength: 8 }), (parts) => {
      const target = `/${parts.join('')}`;
      const readings = [target, decodeURIComponent(target)].map(
        (each) => new URL(`http://a${each}`).pathname,
      );
      if (readings.some((path) => /^\/admin(\/|$)/.test(path))) expect(rulesFor(target)?.[0]).not.toBe(open);
    }),
    { seed: 9110, numRuns: 3000 },
  );
});

test('of a long path, only as much is folded as a rule can reach', () => {
  const rulesFor = createPathRules(
    Array.from({ length: 30 }, (_, index) => ({ path: `/rule${index}` })),
    open,
  );
  const normalize = vi.spyOn(String.prototype, 'normalize');
  const [rule] = rulesFor(`/RULE7/${'%EF%B7%BA'.repeat(800)}`);
  const folded = normalize.mock.contexts.join('').length;
  normalize.mockRestore();
  expect([rule.path, folded < 200]).toEqual(['/rule7', true]);
});
