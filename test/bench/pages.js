import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { launch } from '../../src/tools/launch.js';
import { digestRealm } from '../support/digest-realm.js';
import { launchOptions, startExtension } from '../support/extension.js';
import { basicRealm, closeSites, publicPage, serve } from '../support/site.js';
import { sleep, waitFor } from '../support/wait.js';
import { interleave, report, reportRatio, spread } from './measure.js';

const IMAGES = 200;
const ROUNDS = Number(process.env.ROUNDS ?? 25);
const html = Array.from({ length: IMAGES }, (_, index) => `<img src="${index}.gif">`).join('');
const prefs = { 'network.auth.confirmAuth.enabled': false };

/** The least that any such extension needs: empty listeners for challenges and for documents. */
function floorExtension(build, hosts) {
  const folder = mkdtempSync(join(tmpdir(), 'vestibule-floor-'));
  const firefox = build === 'firefox';
  const manifest = {
    manifest_version: 3,
    name: 'floor',
    version: '1',
    permissions: ['webRequest', firefox ? 'webRequestBlocking' : 'webRequestAuthProvider'],
    host_permissions: [hosts],
    background: firefox ? { scripts: ['floor.js'] } : { service_worker: 'floor.js' },
  };
  writeFileSync(join(folder, 'manifest.json'), JSON.stringify(manifest));
  writeFileSync(
    join(folder, 'floor.js'),
    `chrome.webRequest.onAuthRequired.addListener((details, answer) => answer?.({}), { urls: ['${hosts}'] }, ['${firefox ? 'blocking' : 'asyncBlocking'}']);
     chrome.webRequest.onHeadersReceived.addListener(() => {}, { urls: ['${hosts}'], types: ['main_frame'] }, ['responseHeaders']);`,
  );
  process.on('exit', () => rmSync(folder, { recursive: true }));
  return folder;
}

async function plainBrowser(build, extension) {
  const { browser } = await launch(build, { ...launchOptions(build, { prefs }), extension });
  return { browser, page: await browser.newPage() };
}

/** Vestibule, with no page of its own open. */
async function withVestibule(build, prepare) {
  const user = await startExtension(build, { prefs });
  const page = await user.browser.newPage();
  await prepare?.(user, page);
  return { browser: user.browser, page };
}

const saved = (origin) => ({ origin, proxy: false, username: 'alice', password: 'wonder', automatic: true });

async function visitAsMember(page, url) {
  await page.goto(url).catch(() => {});
  await waitFor(`the login at ${url}`, async () => (await page.title()) === 'hello alice');
}

export async function pages(build) {
  const open = await serve({ '/': publicPage(html) }, { host: 'open.test' });
  const basic = await serve({ '/': basicRealm({ html }) }, { host: 'basic.test' });
  const digest = await serve({ '/': digestRealm({ html }) }, { host: 'digest.test' });
  const others = await serve({ '/': basicRealm({ optional: true }) });
  const otherOrigin = (index) => `http://host${index}.test:${others.port}`;
  const requests = {};

  const load =
    (site, name, { page }) =>
    async () => {
      site.forget();
      await page.goto(site.url(`/?${Math.random()}`));
      const time = await waitFor('the load event', () =>
        page.evaluate(
          (count) =>
            [...document.images].filter((image) => image.naturalWidth).length === count &&
            performance.getEntriesByType('navigation')[0].loadEventEnd,
          IMAGES,
        ),
      );
      requests[name] = site.log.length;
      // Whatever a browser still does for this load must not fall on the next contender.
      await sleep(300);
      return time;
    };
  const race = (site, browsers) =>
    interleave(
      Object.fromEntries(Object.entries(browsers).map(([name, each]) => [name, load(site, name, each)])),
      ROUNDS,
    );

  const bare = await plainBrowser(build, null);
  const floor = await plainBrowser(build, floorExtension(build, '<all_urls>'));
  const one = await withVestibule(build, async (user, page) => {
    await user.send('putEntries', [basic.origin, digest.origin].map(saved));
    for (const site of [basic, digest]) await visitAsMember(page, site.url('/'));
  });
  console.log(`  ${await bare.browser.version()}, ${ROUNDS} rounds`);

  const idle = await withVestibule(build);
  const chosen =
    build === 'chrome'
      ? { chosen: await plainBrowser(build, floorExtension(build, 'http://chosen.test/*')) }
      : {};
  let times = await race(open, { bare, floor, idle, one, ...chosen });
  report('milliseconds for the open page in the bare browser', spread(times.bare, 0));
  reportRatio('floor / bare', times.floor, times.bare);
  reportRatio('no login / bare', times.idle, times.bare);
  reportRatio('no login / floor', times.idle, times.floor);
  reportRatio('logged in elsewhere / floor', times.one, times.floor);
  if (times.chosen) reportRatio('floor with access to one other site only / bare', times.chosen, times.bare);
  await Promise.all([idle, ...Object.values(chosen)].map(({ browser }) => browser.close()));

  const many = await withVestibule(build, async (user, page) => {
    await user.send(
      'putEntries',
      [basic.origin, digest.origin, ...Array.from({ length: 998 }, (_, index) => otherOrigin(index))].map(
        saved,
      ),
    );
    for (let index = 0; index < 98; index++) await visitAsMember(page, otherOrigin(index));
    for (const site of [basic, digest]) await visitAsMember(page, site.url('/'));
    const { logins } = await user.send('tabPanel', -1);
    if (logins.length !== 100) throw new Error(`${logins.length} logins are active, not 100`);
  });
  for (const [name, site] of Object.entries({ Basic: basic, Digest: digest })) {
    for (const { page } of [bare, floor])
      await visitAsMember(page, site.url('/').replace('//', '//alice:wonder@'));
    times = await race(site, { floor, one, many });
    await load(site, 'bare', bare)();
    reportRatio(`${name} / the browser's own login under the floor`, times.one, times.floor);
    reportRatio(`${name}, 1,000 saved and 100 active / two of each`, times.many, times.one);
    report(`${name}, requests per page: Vestibule, bare`, `${requests.one}, ${requests.bare}`);
  }
  await Promise.all([bare, floor, one, many].map(({ browser }) => browser.close()));
  await closeSites();
}
