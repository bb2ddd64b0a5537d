// Chromium and Firefox, through real WebDAV servers. The build under test is the first browser, and the other joins.
import { readFileSync, truncateSync } from 'node:fs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { eventually, isFirefox, useBrowser } from '../support/browser.js';
import { startExtension } from '../support/extension.js';
import { ALICE, basicHeader, basicRealm, savedLogin, serve } from '../support/site.js';
import { fillSyncForm, syncForm } from '../support/sync.js';
import { startWebdav } from './webdav.js';

const first = useBrowser();
let second;
beforeAll(async () => {
  second = await startExtension(isFirefox ? 'chrome' : 'firefox', { thrifty: true });
  await second.emptyVault();
});
afterAll(() => second?.browser.close());

const passwordsIn = async (user) => (await user.entries()).map(({ password }) => password);
/** What a browser has after a sync that its timer would have made. */
const synced = (user) => () => user.send('syncNow').then(() => passwordsIn(user));

async function start(...args) {
  const dav = await startWebdav(...args);
  onTestFinished(async () => {
    for (const user of [first, second]) {
      await user.send('turnSyncOff');
      await user.emptyVault();
    }
    await Promise.all([second.reset(), dav.stop()]);
  });
  return dav;
}

/** Both browsers take part in each test, so the two builds share the servers out between them. */
const share = (cases) =>
  cases.filter((_, index) => process.env.EVERYTHING || index % 2 === Number(isFirefox));

test.each(
  share([
    ['apache2', 'Basic', 'http'],
    ['apache2', 'Basic', 'https'],
    ['apache2', 'Digest', 'http'],
    ['rclone', 'Basic', 'http'],
  ]),
)(
  'through %s with %s over %s, a login goes to the other browser, and a change and a deletion come back',
  async (...server) => {
    const dav = await start(...server);
    const users = { alice: 'wonder' };
    const site = await serve({ '/': basicRealm({ users, control: 'auth-style=non-modal' }) });
    await first.logInAt(site.url('/first'), 'alice', 'wonder', { remember: true, automatic: true });
    await eventually(() => passwordsIn(first)).toEqual(['wonder']);

    const options = await first.openPage('options');
    await fillSyncForm(options, dav.address);
    await eventually(options.text).toMatch(/no sync file here yet[\s\S]*sent from this browser \(1\)/);
    await options.fill('repeat', syncForm().passphrase);
    await options.click('Turn on sync');
    await eventually(options.text).toContain('Last synced');
    expect(readFileSync(dav.file, 'utf8')).not.toMatch(/alice|wonder|127\.0/);

    const joining = await second.openPage('options');
    await fillSyncForm(joining, dav.address);
    await eventually(joining.text).toContain('New in this browser (1)');
    expect(await passwordsIn(second)).toEqual([]);
    await joining.click('Turn on sync');
    await eventually(joining.text).toContain('Last synced');
    await second.stopBackground();
    await eventually((await second.open(site.url('/second'))).text).toBe('hello alice');
    expect(site.sentTo('/second')).toEqual([undefined, ALICE]);

    // The second browser is not told to sync: the change itself sets that off.
    users.alice = 'changed';
    const [entry] = await second.entries();
    await second.change(entry, { password: 'changed' });
    await eventually(synced(first)).toEqual(['changed']);
    await eventually((await first.open(site.url('/again'))).text).toBe('hello alice');
    expect(site.sentTo('/again').at(-1)).toBe(basicHeader('alice', 'changed'));

    await second.send('editEntries', { remove: [entry.id] });
    await eventually(synced(first)).toEqual([]);
    if (server[0] === 'apache2')
      await eventually(() => first.send('syncNow').then(() => dav.log().at(-1))).toBe('304 GET alice');
  },
);

test.each(share(['rclone', 'apache2']))(
  'through %s, changes at the same moment both survive, and a cut file is set aside',
  async (name) => {
    const dav = await start(name);
    const both = [first, second];
    for (const user of both) await user.send('turnSyncOn', syncForm(dav.address), user === first);
    await Promise.all(
      both.map(async (user, index) => {
        await user.save([savedLogin({ origin: `https://${index}.test` }, { password: `own ${index}` })]);
        await user.send('syncNow');
      }),
    );
    const lists = async () => [await synced(first)(), await synced(second)()].map((list) => list.sort());
    await eventually(lists).toEqual(Array(2).fill(['own 0', 'own 1']));

    truncateSync(dav.file, 100);
    const options = await first.openPage('options', '#sync');
    await options.click('Sync now');
    await eventually(options.text).toContain('empty or damaged');
    expect(readFileSync(dav.file)).toHaveLength(100);
    await options.click('Rename it');
    await eventually(options.text).not.toContain('damaged');
    expect([await lists(), (await second.send('syncState')).problem]).toEqual([
      Array(2).fill(['own 0', 'own 1']),
      undefined,
    ]);
  },
);
