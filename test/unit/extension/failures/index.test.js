import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeError, MAX_FAILURES, withFailure } from '../../../../src/extension/failures/index.ts';
import { readAll } from '../../../support/sources.js';

test("nothing of an error's message or name is kept, whatever they hold", () =>
  fc.assert(
    fc.property(fc.string(), fc.string(), (before, after) => {
      const message = `${before} http://alice:hunter2@a.test/ chrome-extension://id/hunter2.js:1:2 ${after}`;
      const stack = `Error: ${message}\n    at sign (chrome-extension://id/assets/core.js:1:23)\n at https://hunter2.test/a.js:1:1`;
      const described = describeError({ name: 'hunter2', message, stack });
      expect(described.frames).toEqual(['assets/core.js:1:23']);
      expect(JSON.stringify(described)).not.toMatch(/hunter2|alice/);
    }),
    { seed: 8053 },
  ));

test('a known cause is named, and a tab that has gone is no failure', () => {
  expect(describeError(new RangeError('Session storage quota bytes exceeded')).kind).toBe(
    'RangeError, quota',
  );
  expect(describeError(new Error('No tab with id: 7.'))).toBeUndefined();
  expect(describeError(undefined)).toEqual({ kind: 'Error', frames: [] });
});

test('the list is bounded, and a repeat crowds out nothing', () => {
  const failure = (where) => ({ where, kind: 'Error', frames: [], count: 1, at: 0 });
  const repeated = ['first', ...Array(500).fill('again')].map(failure).reduce(withFailure, []);
  expect(repeated).toMatchObject([{ where: 'first' }, { where: 'again', count: 500 }]);
  const many = Array.from({ length: 500 }, (_, index) => failure(`${index}`)).reduce(withFailure, []);
  expect([many.length, many.at(-1).where]).toEqual([MAX_FAILURES, '499']);
});

test('no promise of the extension has its error dropped for a constant', () => {
  const source = ['background', 'transport', 'session', 'ui']
    .map((folder) => readAll(`src/extension/${folder}`, /\.tsx?$/))
    .join();
  expect(source.match(/\.catch\(\s*\(\) => (\{\}|undefined|null|\(\{)|catch \{/g)).toBeNull();
});
