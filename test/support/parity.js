// Takes the same steps in a bare browser and in one with Vestibule, and records what each server received
// and each page saw.
import { digestRealm } from './digest-realm.js';
import { clearSiteData, inFirefoxWindow, startBare, startExtension } from './extension.js';
import { addHelper } from './helper.js';
import { basicRealm, publicPage, reply, serve } from './site.js';
import { inTime, sleep, waitFor } from './wait.js';

const prefs = { 'network.auth.confirmAuth.enabled': false, 'network.prefetch-next': true };
const ALICE = { username: 'alice', password: 'wonder' };
/** After the browser has asked for a password: how long a wrong answer by Vestibule gets to show. */
const GRACE = 400;
const HANG = 8000;

const CLOSE_DIALOGS = `for (const { gBrowser } of Services.wm.getEnumerator('navigator:browser'))
  gBrowser.getTabDialogBox(gBrowser.selectedBrowser).abortAllDialogs()`;

export const PAGES = ['own', 'otherPort', 'subdomain', 'otherSite'];

/** Runs in the page. Resolves to what the page saw, except for a step that navigates. */
function act({ how, url, init, userinfo = [] }) {
  const add = (tag, attributes) =>
    document.body.appendChild(Object.assign(document.createElement(tag), attributes));
  const outcome = (target, good = 'load') =>
    new Promise((resolve) => {
      target.addEventListener(good, () => resolve('loaded'));
      target.addEventListener('error', () => resolve('failed'));
    });
  const read = (url, init) =>
    fetch(url, init).then(
      async (response) => `${response.type} ${response.status} ${await response.text()}`,
      () => 'failed',
    );
  const actions = {
    link: () => void setTimeout(() => location.assign(url)),
    form: () =>
      void setTimeout(() =>
        add('form', { method: 'post', action: url, innerHTML: '<input name=a value=b>' }).submit(),
      ),
    frame: () => outcome(add('iframe', { src: url })),
    image: () => outcome(add('img', { src: `${url}.gif` })),
    fetch: () => read(url, init),
    xhr: () =>
      new Promise((resolve) => {
        const xhr = new XMLHttpRequest();
        xhr.open(init?.method ?? 'GET', url, true, ...userinfo);
        xhr.withCredentials = init?.credentials === 'include';
        for (const header of Object.entries(init?.headers ?? {})) xhr.setRequestHeader(...header);
        xhr.onloadend = () => resolve(`${xhr.status} ${xhr.responseText}`);
        xhr.send(init?.body);
      }),
    worker: () =>
      new Promise((resolve) => {
        const code = `(${read})(...${JSON.stringify([url, init ?? {}])}).then(postMessage)`;
        new Worker(URL.createObjectURL(new Blob([code]))).onmessage = ({ data }) => resolve(data);
      }),
  };
  Promise.resolve(actions[how]()).then((saw) => Object.assign(window, { saw }));
}

async function serveWorld(scheme, options) {
  const realm = scheme === 'Digest' ? digestRealm(options) : basicRealm(options);
  const nobody =
    scheme === 'Digest'
      ? digestRealm({ username: 'nobody', password: 'nothing' })
      : basicRealm({ users: { nobody: 'nothing' } });
  const withCors = (route) => (request, response) => {
    response.setHeader('access-control-allow-origin', request.headers.origin ?? '*');
    response.setHeader('access-control-allow-credentials', 'true');
    response.setHeader('access-control-allow-headers', 'authorization');
    return request.method === 'OPTIONS' ? response.writeHead(204).end() : route(request, response);
  };
  const routes = {
    '/': publicPage(),
    '/in/': realm,
    '/also/': realm,
    '/go/': (request, response) =>
      response.writeHead(307, { location: request.url.slice(3), 'cache-control': 'no-store' }).end(),
    '/in/out/public': publicPage(),
    '/in/out/accepting': nobody,
    '/in/out/refusing': scheme === 'Digest' ? digestRealm({ password: 'none' }) : basicRealm({ users: {} }),
    '/in/app': (request, response) => reply(request, response, 401, 'the application says no'),
  };
  const own = await serve(
    Object.fromEntries(Object.entries(routes).map(([path, route]) => [path, withCors(route)])),
    { host: 'example.test' },
  );
  const [otherPort, subdomain, otherSite] = await Promise.all(
    ['example.test', 'sub.example.test', 'elsewhere.test'].map((host) => serve({}, { host })),
  );
  return { own, otherPort, subdomain, otherSite, realm };
}

function nameIn(header) {
  if (!header) return 'guest';
  return header.startsWith('Basic ')
    ? atob(header.slice(6)).split(':')[0]
    : (/username="(\w*)"/.exec(header)?.[1] ?? header);
}

async function visitor(build, browser, user) {
  const dialogs = await (await addHelper(build, browser)).watchDialogs();
  const page = await browser.newPage();
  await page.bringToFront();
  const askedSoFar = async () => (await dialogs.asked()) + ((await user?.promptCount()) ?? 0);
  const shown = () =>
    inTime(page.evaluate(() => document.readyState === 'complete' && `${location.href} ${document.title}`));

  /** Leaves whatever dialog or prompt is open, for a public page. */
  async function start(url) {
    if (build === 'firefox') await inFirefoxWindow(browser, CLOSE_DIALOGS);
    await dialogs.go(url);
    await waitFor(`the start page ${user ? 'with' : 'without'} Vestibule`, async () => {
      const [page, prompts] = [await shown(), await user?.promptCount()];
      if (page !== `${url} public` || prompts)
        throw new Error(`The tab shows ${page}, with ${prompts} prompts`);
      return true;
    });
  }

  async function logIn(url) {
    if (!user) await dialogs.answerNext(ALICE);
    await dialogs.go(url);
    if (user) await (await user.prompt()).logIn(ALICE.username, ALICE.password);
    await waitFor(
      'the login',
      async () => (await shown()) === `${url} hello alice` && !(await user?.promptCount()),
    );
  }

  async function take(step, index, world) {
    if (step.how === 'clearData') return void (await clearSiteData(build, browser, dialogs.page));
    if (step.how === 'expireNonces') return void world.realm.expireNonces?.();
    const from = world[step.page ?? 'own'].url(`/start?${index}`);
    await start(from);
    const { log } = world.own;
    log.length = 0;
    const before = await askedSoFar();
    await page.evaluate(`(${act})(${JSON.stringify({ ...step, url: world.own.url(step.path) })})`);

    const navigates = step.how === 'link' || step.how === 'form';
    const read = async () => {
      const result = await (navigates ? shown() : page.evaluate(() => window.saw));
      return navigates && result ? !result.startsWith(from) && result.replace(/^\S+ /, '') : result;
    };
    const asked = async () => (await askedSoFar()) > before;
    let saw = await waitFor('the step', async () => (await asked()) || read(), HANG).catch(() => 'hung');
    if (await asked()) {
      await sleep(GRACE);
      saw = log.at(-1)?.status === 401 || (await waitFor('the answer', read, HANG).catch(() => 'hung'));
    }
    // Who asks, and what a page gets while nobody answers, is the feature. Either way it has no access.
    if (saw !== 'hung' && log.at(-1)?.status === 401) saw = 'refused';
    const received = log.map(({ method, path, body, authorization, status }) =>
      [method, path, body, nameIn(authorization), status].filter(Boolean).join(' '),
    );
    // To show a 401's page in place of its dialog, Firefox has to load it again.
    return {
      saw,
      received: received.filter(
        (line, at) => !(/^GET .* guest 401$/.test(line) && line === received[at - 1]),
      ),
    };
  }

  return async (scheme, steps, options) => {
    const world = await serveWorld(scheme, options);
    await start(world.otherSite.url('/'));
    await logIn(world.own.url('/in/'));
    const record = [];
    for (const [index, step] of steps.entries())
      record.push({ step: JSON.stringify(step), ...(await take(step, index, world)) });
    const loggedIn = (await user?.send('tabPanel', -1))?.logins.some(
      ({ origin }) => origin === world.own.origin,
    );
    return { record, loggedIn };
  };
}

export async function startPair(build) {
  const [user, browser] = await Promise.all([
    startExtension(build, { prefs, thrifty: true }),
    startBare(build, { prefs, thrifty: true }),
  ]);
  await user.send('saveSettings', {
    version: 1,
    defaults: { mode: 'vestibule', idleMinutes: 0, logOutOnLock: false },
    sites: {},
  });
  const visitors = await Promise.all([visitor(build, browser), visitor(build, user.browser, user)]);
  return {
    /** Logs in to a new site in both browsers, and takes the steps. */
    async compare(...scenario) {
      const [bare, ours] = await Promise.all(visitors.map((visit) => visit(...scenario)));
      return { bare: bare.record, ours: ours.record, loggedIn: ours.loggedIn };
    },
    close: () => Promise.all([browser.close(), user.browser.close()]),
  };
}
