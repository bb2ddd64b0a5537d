import { manyEntries } from '../support/entries.js';
import { startExtension } from '../support/extension.js';
import { basicRealm, closeSites, publicPage, savedLogin, serve } from '../support/site.js';
import { sleep, waitFor } from '../support/wait.js';
import { interleave, report, spread } from './measure.js';

async function loggedIn(build) {
  const site = await serve({
    '/in/': basicRealm({ optional: true }),
    '/guest/': basicRealm({ realm: 'Other', optional: true }),
    '/': publicPage(),
  });
  const user = await startExtension(build);
  await user.save([{ ...savedLogin(site), realm: 'Members' }]);
  const tab = await user.open(site.url('/in/'));
  await waitFor('the login', async () => (await tab.status()) === 'Logged in');
  return { site, user, tab };
}

export async function sleeping(build) {
  const [staying, leaving] = [await loggedIn(build), await loggedIn(build)];
  await leaving.user.send('logOutOfEverything');
  const start = Date.now();
  while ((await leaving.user.isAwake()) && Date.now() - start < 90_000) await sleep(1000);
  report(
    'seconds from the last logout until the background sleeps',
    (await leaving.user.isAwake()) ? 'never' : Math.round((Date.now() - start) / 1000),
  );
  let stayed = true;
  for (; Date.now() - start < 75_000; await sleep(1000)) stayed &&= await staying.user.isAwake();
  report('with a login it stayed awake for 75 seconds', stayed);
  await Promise.all([staying, leaving].map(({ user }) => user.browser.close()));
  await closeSites();
}

/** From the start of a navigation, with the background stopped, until the server has the signed request. */
export async function waking(build) {
  const times = [];
  const realm = basicRealm();
  const { port } = await serve({
    '/': (request, response) => {
      if (request.url === '/') times.push(performance.now());
      return realm(request, response);
    },
  });
  const users = [];
  let visits = 0;
  async function withSaved(count) {
    const user = await startExtension(build);
    users.push(user);
    await user.save([
      ...manyEntries(count - 1),
      { ...savedLogin({ origin: `http://*.wake.test:${port}` }), scheme: 'basic' },
    ]);
    const tab = await user.open();
    // Past the sync that a save sets off, which would wake the background again.
    await sleep(2500);
    return async () => {
      await user.stopBackground();
      await waitFor('the background to sleep', async () => !(await user.isAwake()));
      times.length = 0;
      const start = performance.now();
      await tab.page.goto(`http://host${visits++}.wake.test:${port}/`);
      await waitFor('the login', async () => (await tab.text()) === 'hello alice');
      const time = times[1] - start;
      await tab.page.goto('about:blank');
      await sleep(300);
      return time;
    };
  }
  const { one, many } = await interleave({ one: await withSaved(1), many: await withSaved(10_000) }, 15, 1);
  report('milliseconds to the signed request, with one entry', spread(one, 0));
  report(
    'with 10,000 entries, more by',
    spread(
      many.map((time, round) => time - one[round]),
      0,
    ),
  );
  await Promise.all(users.map(({ browser }) => browser.close()));
  await closeSites();
}

async function heapBytes(build, user) {
  if (build === 'firefox') {
    return user.inBrowserWindow(`(async () => {
      const manager = Cc["@mozilla.org/memory-reporter-manager;1"].getService(Ci.nsIMemoryReporterManager);
      let bytes = 0;
      const add = (_process, path, _kind, _units, amount) => {
        if (path.startsWith("explicit/") && path.includes("_generated_background_page") && path.includes("80538120")) bytes += amount;
      };
      await new Promise((done) => manager.getReportsExtended(add, null, done, null, false, true, ""));
      return bytes;
    })()`);
  }
  const worker = await (
    await user.browser.waitForTarget((target) => target.type() === 'service_worker')
  ).worker();
  await worker.client.send('HeapProfiler.collectGarbage');
  return (await worker.client.send('Runtime.getHeapUsage')).usedSize;
}

/** Member, guest and ordinary pages in turn. Every 30th page is on a new host, and every 100th in a new tab. */
export async function heap(build) {
  const { site, user, tab: first } = await loggedIn(build);
  const sizes = [];
  let tab = first;
  for (let count = 1; count <= 10_000; count++) {
    const origin = count % 30 === 2 ? `http://host${count}.test:${site.port}` : site.origin;
    if (count % 100 === 50) {
      const previous = tab;
      tab = await user.open();
      await previous.close();
    }
    await tab.page.goto(`${origin}${['/in/', '/guest/', '/'][count % 3]}${count}`);
    site.forget();
    if (count % 1000 > 0) continue;
    sizes.push(await heapBytes(build, user));
    report(`kB of heap after ${count} navigations`, Math.round(sizes.at(-1) / 1000));
  }
  // The inspector numbers its entries from the background's start, so a restart would show here.
  const { id } = (await user.send('exchanges', tab.id)).at(-1);
  if (id < 6600) throw new Error(`The background has seen only ${id} of the responses`);
  report('after 10,000 / after 1,000', `${(sizes.at(-1) / sizes[0]).toFixed(2)}x`);
  await user.browser.close();
  await closeSites();
}
