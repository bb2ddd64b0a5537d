import { expect, test } from 'vitest';
import { chromeWith, SITE } from '../../../../support/fake-rules.js';

const OTHER = 'https://other.test';
const hidden = (url) => ({ url, incognito: true });

test.each([
  ['an ordinary tab', 1, [SITE], true, { store: 'default', topUrl: SITE }],
  ['a private tab', 2, [SITE, hidden(OTHER)], true, { store: 'private', topUrl: OTHER }],
  ['a tab that has closed', 2, [SITE], true, undefined],
  ['a worker, with no access to private windows', -1, [], false, { store: 'default' }],
  ['a worker whose site is open only in private', -1, [OTHER, hidden(SITE)], true, { store: 'private' }],
  ['a worker whose site is open in both stores', -1, [SITE, hidden(SITE)], true, undefined],
  ['a worker with no tab, and one store in use', -1, [OTHER], true, { store: 'default' }],
  ['a worker with no tab, and both in use', -1, [OTHER, hidden(OTHER)], true, undefined],
])('the store of a request by %s', async (_name, tabId, tabs, seesPrivate, placement) => {
  await chromeWith(tabs, { seesPrivate });
  const { placementOf } = await import('../../../../../src/extension/transport/rules/tabs.ts');
  expect(await placementOf({ tabId, initiator: SITE })).toEqual(placement);
});
