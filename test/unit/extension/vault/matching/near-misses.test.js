import { expect, test } from 'vitest';
import { entriesFor, indexEntries } from '../../../../../src/extension/vault/matching/lookup.ts';
import { nearMiss } from '../../../../../src/extension/vault/matching/near-misses.ts';
import { settingsByPattern } from '../../../../../src/extension/vault/matching/site-settings.ts';
import { savedLogin } from '../../../../support/site.js';

const origin = 'http://nas.test:81';
const offerOf = (more) => ({
  url: `${origin}/team/page`,
  space: { origin, proxy: false, scheme: 'basic', realm: 'Team', ...more },
});
const entryOf = (more) => ({ id: 'one', ...savedLogin({ origin }), ...more });

test.each([
  ['scheme', { origin: 'https://nas.test:81' }, {}, 'one'],
  ['port', { origin: 'http://nas.test' }, {}, 'one'],
  ['path', { path: '/admin/' }, {}, undefined],
  ['realm', { realm: 'Other' }, {}, undefined],
  ['proxy', {}, { proxy: true }, 'one'],
  ['kind', { username: '' }, { scheme: 'bearer' }, 'one'],
])('a login that differs in its %s is named, and fits once mended', (reason, saved, space, id) => {
  const [entry, offer] = [entryOf(saved), offerOf(space)];
  const fitting = (each) => entriesFor(indexEntries([each])(origin), offer).length;
  const miss = nearMiss(entry, offer);
  const { add, change: [{ seen, to } = {}] = [] } = miss.mend;
  expect([miss.reason, seen?.id, fitting(entry), fitting(to ?? add[0])]).toEqual([reason, id, 0, 1]);
});

test.each([
  ['fits', {}, {}],
  ["is a proxy's", { proxy: true }, {}],
  ['is a token', { kind: 'token', username: '' }, {}],
  ['is a password, where a token is wanted', {}, { scheme: 'bearer' }],
  ['only says to ignore the host', { ignore: true, path: '/x/' }, {}],
])('nothing is offered for a login that %s', (_, saved, space) => {
  expect(nearMiss(entryOf(saved), offerOf(space))).toBeUndefined();
});

test('of the settings whose patterns cover a site, the most specific has the last word', () => {
  const at = settingsByPattern({
    'https://a.example.com': { mode: 'browser' },
    'https://*.example.com': { mode: 'vestibule', idleMinutes: 5 },
  });
  expect(['https://a.example.com', 'https://b.example.com', 'http://b.example.com'].map(at)).toEqual([
    { mode: 'browser', idleMinutes: 5 },
    { mode: 'vestibule', idleMinutes: 5 },
    {},
  ]);
});
