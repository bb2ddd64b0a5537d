// The marker cookie, in a browser that evicts it or clears it at the worst moments.
import { expect, test, vi } from 'vitest';
import { fakeEvent, fakeStorage, useBrowser } from '../../../../support/fake-browser.js';

const place = { store: 'default', origin: 'https://crowded.example' };

/** `fates` says what becomes of each marker that is set, before the browser answers. After those, it stays. */
async function logInWith(...fates) {
  let held = null;
  const onChanged = Object.assign(fakeEvent(), { hasListener: () => onChanged.listeners.size > 0 });
  function lose(cause) {
    const cookie = held;
    held = null;
    setTimeout(() => onChanged.fire({ removed: true, cookie, cause }), 10);
  }
  const cookies = {
    onChanged,
    getAllCookieStores: async () => [],
    get: async () => held,
    async set(cookie) {
      const fate = fates.shift();
      if (fate !== 'refused') held = cookie;
      if (held && fate) lose(fate);
      return held;
    },
  };
  useBrowser({ cookies, storage: { session: fakeStorage() } });
  const { createSiteData } = await import('../../../../../src/extension/background/events/site-data.ts');
  vi.useFakeTimers();
  const onCleared = vi.fn();
  const siteData = createSiteData(onCleared);
  await siteData.follow({ passwords: [place], sign: [{ space: place }] });
  await vi.runAllTimersAsync();
  return { siteData, onCleared, lose };
}

test.each([
  ['at its first setting', ['evicted'], 0],
  ['again and again', [undefined, 'evicted', 'evicted'], 1],
])('a marker that is evicted %s ends no login, and still tells of a clearing', async (_, fates, later) => {
  const { siteData, onCleared, lose } = await logInWith(...fates);
  if (later) lose('evicted');
  const looked = siteData.wasCleared(place);
  await vi.runAllTimersAsync();
  expect([await looked, onCleared.mock.calls]).toEqual([false, []]);

  lose('explicit');
  await vi.runAllTimersAsync();
  expect(onCleared.mock.calls).toEqual([[place]]);
});

test('a clearing counts even before the browser has said that the marker is set', async () => {
  const { onCleared } = await logInWith('explicit');
  expect(onCleared.mock.calls).toEqual([[place]]);
});

test('a browser that refuses the marker ends no login', async () => {
  const { siteData } = await logInWith('refused');
  expect(await siteData.wasCleared(place)).toBe(false);
});
