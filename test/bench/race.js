import { startBare, startExtension } from '../support/extension.js';
import { savedLogin } from '../support/site.js';
import { sleep, waitFor } from '../support/wait.js';
import { floorExtension } from './floor.js';
import { interleave, report, reportRatio } from './measure.js';
import { meter } from './processes.js';

const IMAGES = 200;
const ROUNDS = Number(process.env.ROUNDS ?? 41);
const prefs = { 'network.auth.confirmAuth.enabled': false };

export const html = Array.from({ length: IMAGES }, (_, index) => `<img src="${index}.gif">`).join('');

async function visitAsMember(page, url) {
  await page.goto(url).catch(() => {});
  await waitFor(`the login at ${url}`, async () => (await page.title()) === 'hello alice');
}

/** A browser with no extension, or with the floor. It logs in by itself at the site `at`. */
export async function withoutVestibule(build, { floor, at } = {}) {
  const browser = await startBare(build, { prefs });
  if (floor) await browser.installExtension(floorExtension(build, floor));
  const page = await browser.newPage();
  if (at) await visitAsMember(page, at.url('/').replace('//', '//alice:wonder@'));
  return { browser, page };
}

/** Vestibule, logged in at the `active` origins, with further logins `saved`. */
export async function withVestibule(build, active = [], saved = []) {
  const user = await startExtension(build, { prefs });
  const page = await user.browser.newPage();
  await user.save([...active, ...saved].map((origin) => savedLogin({ origin })));
  for (const origin of active) await visitAsMember(page, origin);
  const { logins } = await user.send('tabPanel', -1);
  if (logins.length !== active.length) throw new Error(`${logins.length} logins, not ${active.length}`);
  return { browser: user.browser, page };
}

export async function load(site, { browser, page }) {
  site.forget();
  const used = meter(browser);
  await page.goto(site.url(`/?${Math.random()}`));
  const time = await waitFor('the load event', () =>
    page.evaluate(
      (count) =>
        [...document.images].filter((image) => image.naturalWidth).length === count &&
        performance.getEntriesByType('navigation')[0].loadEventEnd,
      IMAGES,
    ),
  );
  // Whatever a browser still does for this load must not fall on the next contender.
  await sleep(200);
  return { time, requests: site.log.length, cpu: used() };
}

/** Races `{ name: [site, browser] }`, and reports each contender and the ratio of each pair of names. */
export async function race(contenders, pairs) {
  const loads = await interleave(
    Object.fromEntries(Object.entries(contenders).map(([name, each]) => [name, () => load(...each)])),
    ROUNDS,
  );
  const times = (name) => loads[name].map(({ time }) => time);
  for (const [name, against] of pairs) reportRatio(`${name} / ${against}`, times(name), times(against));
  for (const [name, all] of Object.entries(loads)) {
    const mean = (read) => (all.reduce((sum, each) => sum + read(each), 0) / all.length).toFixed(0);
    const cpu = Object.keys(all[0].cpu).map((kind) => `${kind} ${mean(({ cpu }) => cpu[kind])}`);
    const most = Math.max(...all.map(({ requests }) => requests));
    report(`  ${name}`, `${mean(({ time }) => time)} ms, ${most} requests; CPU ms: ${cpu.join(', ')}`);
  }
}

export const close = (...contenders) => Promise.all(contenders.map(({ browser }) => browser.close()));
