import { expect, test } from 'vitest';
import { useBrowser } from '../../../../support/fake-browser.js';
import { matches, own, SITE } from '../../../../support/fake-rules.js';

test.each([
  ['a fetch', own('xmlhttprequest'), true],
  ['a script', own('script'), true],
  ['a frame', own('sub_frame'), true],
  ['the next page', own('main_frame'), false],
  ["another tab's fetch", own('xmlhttprequest', { tab: 2 }), false],
  ["another origin's script", own('script', { url: `${SITE}.other.test/` }), false],
])('whether a page that is cut off is denied %s', async (_name, request, expected) => {
  useBrowser({});
  const { cutOffRule } = await import('../../../../../src/extension/transport/debugger/rules.ts');
  const { action, condition } = cutOffRule({ id: 1, url: `${SITE}/deep/page` });
  expect([action, matches(condition, request)]).toEqual([{ type: 'block' }, expected]);
});
