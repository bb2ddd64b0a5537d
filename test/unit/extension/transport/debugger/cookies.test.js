import { expect, test, vi } from 'vitest';
import { createCookieHold } from '../../../../../src/extension/transport/debugger/cookies.ts';
import { fakeEvent, useBrowser } from '../../../../support/fake-browser.js';
import { matches, own, SITE } from '../../../../support/fake-rules.js';

const url = `${SITE}/a`;
const proof = (value) => [{ name: 'Authentication-Info', value }];
const cookies = [
  { name: 'Set-Cookie', value: 'a=1' },
  { name: 'set-cookie', value: 'b=2' },
];

/** Tabs 1 and 2 show the site, and the debugger is attached to the first. Each has had a response with cookies. */
async function holding() {
  const onHeadersReceived = fakeEvent();
  useBrowser({ webRequest: { onHeadersReceived } });
  vi.useFakeTimers();
  const hold = createCookieHold((tabId) => tabId === 1);
  const rules = hold.cover(new Map([1, 2].map((tabId) => [tabId, SITE])));
  for (const tabId of [1, 2])
    await onHeadersReceived.fire({ tabId, url: `${url}#top`, responseHeaders: [...proof('1'), ...cookies] });
  return { hold, rules };
}

test.each([
  ['the same response', [1, url, proof('1')], cookies],
  ['a response with another proof', [1, url, proof('2')], []],
  ['a response with no proof', [1, url, []], []],
  ['another URL', [1, `${url}b`, proof('1')], []],
  ['a tab with no debugger', [2, url, proof('1')], []],
])('the cookies that are handed over for %s, once', async (_name, response, expected) => {
  const { hold } = await holding();
  expect([hold.take(...response), hold.take(...response)]).toEqual([expected, []]);
});

test('no cookie is kept once no tab is covered', async () => {
  const { hold } = await holding();
  expect([hold.cover(new Map()), hold.take(1, url, proof('1'))]).toEqual([[], []]);
});

test.each([
  ['a page', { url }, true],
  ['a fetch', own('xmlhttprequest'), true],
  ['a WebSocket, which the debugger does not see', own('websocket'), false],
  ['a tab with no debugger', { url, tab: 2 }, false],
  ['another port', { url: `${SITE}:8443/` }, false],
])('whether the cookies of %s are held back', async (_name, request, expected) => {
  const { rules } = await holding();
  expect(rules.some(({ condition }) => matches(condition, request))).toBe(expected);
});
