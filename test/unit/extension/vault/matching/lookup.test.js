import { expect, test } from 'vitest';
import { entriesFor, indexEntries } from '../../../../../src/extension/vault/matching/lookup.ts';
import { draft } from '../../../../support/profile.js';

test.each([
  [{}, true],
  [{ realm: 'Zürich' }, true],
  [{ realm: 'Other' }, false],
  [{ origin: 'http://a.test' }, false],
  [{ proxy: true }, false],
  [{ path: '/team' }, true],
  [{ path: '/tea' }, false],
  [{ path: '/team/page?' }, true],
  [{ path: '/team?' }, false],
  [{ scheme: 'digest' }, true],
  [{ kind: 'token' }, false],
])('an entry with %j fits a Basic challenge: %s', (more, fits) => {
  const offer = {
    url: 'https://a.test/team/page?x',
    space: { origin: 'https://a.test', proxy: false, scheme: 'basic', realm: 'Z\xc3\xbcrich' },
  };
  expect(entriesFor(indexEntries([draft(more)])(offer.space.origin), offer)).toHaveLength(Number(fits));
});
