import { expect, test } from 'vitest';
import { preferredIn } from '../../../../../src/extension/vault/matching/preference.ts';

// `host` is for one host alone, and the others for a pattern that covers it.
const CLOSENESS = { host: 2, admin: 1, qa: 1 };

test.each([
  ['with no choice made, the order stays', 'admin qa', {}, {}, 'admin', false],
  ["the store's choice comes first", 'admin qa', { work: ['qa'] }, {}, 'qa', true],
  ['the latest of its choices counts', 'admin qa', { work: ['qa', 'admin'] }, {}, 'qa', true],
  ["another store's choice comes last", 'admin qa', { home: ['admin'] }, {}, 'qa', false],
  ['a choice that does not fit here changes nothing', 'admin qa', { work: ['gone'] }, {}, 'admin', false],
  ["a login for this one host beats a pattern's", 'host admin qa', { work: ['qa'] }, {}, 'host', false],
  ['unless the user has passed it over', 'host admin qa', { work: ['qa'] }, { work: ['host'] }, 'qa', true],
])('%s', (_, ids, picked, passedOver, first, isPicked) => {
  const entries = ids.split(' ').map((id) => ({ id }));
  const matches = entries.map((entry) => ({ entry, closeness: CLOSENESS[entry.id] }));
  const result = preferredIn('work', entries, matches, { picked, passedOver });
  expect([result.entries[0].id, result.isPicked, result.entries.length]).toEqual([
    first,
    isPicked,
    entries.length,
  ]);
});
