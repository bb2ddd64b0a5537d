import { expect, onTestFinished, test, vi } from 'vitest';
import { createNavigations } from '../../../../src/extension/transport/navigations.ts';

const [LINK, PAGE] = ['https://review.test/', 'https://router.test/'];

test.each([
  ['the start of its own redirect', LINK, false],
  ["the new tab's blank page", 'about:blank', false],
  ['another address', 'https://elsewhere.test/', true],
])(
  'whether a tab has left a redirected page when %s is reported after its answer',
  async (_name, url, hasLeft) => {
    const navigations = createNavigations();
    for (const each of [LINK, PAGE]) navigations.answered(1, each, 'GET');
    await navigations.committed(1, 'about:blank', 2, async () => {});
    navigations.started(1, url, 3);
    expect([navigations.leftAfter(1, PAGE, 1), navigations.isLate(1, url)]).toEqual([hasLeft, !hasLeft]);
  },
);

test.each([
  ['just come', PAGE, 'GET', 100, undefined, true],
  ['been on show for a while', PAGE, 'GET', 2500, undefined, false],
  ['come by POST', PAGE, 'POST', 100, undefined, false],
  ['a query', `${PAGE}?code=1`, 'GET', 100, undefined, false],
  ['set off elsewhere', PAGE, 'GET', 100, LINK, false],
])('whether a page may be loaded again that has %s', async (_name, url, method, after, next, may) => {
  const navigations = createNavigations();
  navigations.started(1, url, 990);
  navigations.answered(1, url, method);
  await navigations.committed(1, url, 1000, async () => {});
  const mayReload = navigations.mayReloadFor(1, 1000 + after);
  if (next) navigations.started(1, next, 1200);
  expect(mayReload()).toBe(may);
});

test.each([
  ['another address', 'https://elsewhere.test/', 0],
  ['the same address', PAGE, 2000],
])('how long a departure is waited for when the tab starts on %s', async (_name, url, milliseconds) => {
  vi.useFakeTimers({ now: 0 });
  onTestFinished(vi.useRealTimers);
  const navigations = createNavigations();
  const end = navigations.departure(1, () => navigations.leftAfter(1, PAGE, 1)).then(Date.now);
  navigations.started(1, url, 2);
  await vi.runAllTimersAsync();
  expect(await end).toBe(milliseconds);
});
