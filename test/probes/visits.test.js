// The ways of beginning a visit that only the browser's own windows and processes can show. Each starts a saved login.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterEach, expect, test } from 'vitest';
import { eventually, isFirefox, useBrowser, visit } from '../support/browser.js';
import { ALICE, basicRealm, publicPage, savedLogin, serve } from '../support/site.js';
import { sleep } from '../support/wait.js';

const user = useBrowser(() => ({ thrifty: false }));
afterEach(() => user.emptyVault());

async function protect(site) {
  site.routes['/'] = basicRealm();
  site.forget();
  await user.save([savedLogin(site)]);
}

test("a bookmark that is opened over a stranger's page", async () => {
  const site = await serve({ '/': publicPage('', 'router') }, { host: 'router.test' });
  const tab = await user.open(site.url('/admin'));
  await eventually(tab.title).toBe('router');
  // No API shows the browser's bubble for a new bookmark.
  await user.desktop.press('ctrl+d');
  await sleep(2000);
  await user.desktop.press('Return');
  await visit(tab, (await serve({}, { host: 'evil.test' })).url('/'), 'public');
  await protect(site);
  // The address bar, told to search the bookmarks alone.
  await user.typeAddress(tab, isFirefox ? '* router' : '@bookmarks router');
  await sleep(2000);
  await user.desktop.press('Down', 'Return');
  await eventually(tab.title).toBe('hello alice');
  expect([await user.promptCount(), site.sentTo('/admin').at(-1)]).toEqual([0, ALICE]);
});

// A Firefox that a driver controls takes no address from another process.
test.skipIf(isFirefox)('a link from another program', async () => {
  const site = await serve({}, { host: 'router.test' });
  await protect(site);
  const [program, ...args] = user.browser.process().spawnargs;
  const profile = args.filter((each) => /^--(user-data-dir|no-sandbox)/.test(each));
  await promisify(execFile)(program, [...profile, site.url('/admin')], { env: user.desktop.env });
  await eventually(() => site.sentTo('/admin')).toContain(ALICE);
  expect(await user.promptCount()).toBe(0);
});
