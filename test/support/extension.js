import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../src/tools/scripts/run.js';
import { launch } from '../../src/tools/start/launch.js';
import { caughtUp } from './caught-up.js';
import { screen } from './form.js';
import { pageInput } from './input.js';
import { GECKO_ID, isLean, launchOptions, UUID } from './launch-options.js';
import { tabHandle } from './tab.js';
import { inTime, waitFor } from './wait.js';

export const builtPath = (build) => join(process.env.DIST ?? join(root, 'dist'), build);

async function install(browser, build, path, inPrivate) {
  if (build === 'firefox') {
    await browser.connection.send('webExtension.install', {
      extensionData: { type: 'path', path },
      'moz:allowPrivateBrowsing': inPrivate,
    });
    return `moz-extension://${UUID}`;
  }
  const client = await browser.target().createCDPSession();
  const { id } = await client.send('Extensions.loadUnpacked', { path, enableInIncognito: inPrivate });
  return `chrome-extension://${id}`;
}

/** Runs an expression in Firefox's own window. */
export async function inFirefoxWindow(browser, expression) {
  const { contexts } = (await browser.connection.send('browsingContext.getTree', { 'moz:scope': 'chrome' }))
    .result;
  const { result } = await browser.connection.send('script.evaluate', {
    expression,
    target: { context: contexts[0].context },
    awaitPromise: true,
  });
  if (result.type !== 'success') throw new Error(result.exceptionDetails.text);
  return result.result.value;
}

/** Starts a build's browser with no extension, and with the site isolation that Puppeteer turns off in Firefox. */
export async function startBare(build, options) {
  const { browser } = await launch(build, { ...launchOptions(build, options), extension: null });
  if (build === 'firefox')
    await inFirefoxWindow(browser, `Services.prefs.setIntPref('fission.webContentIsolationStrategy', 1)`);
  return browser;
}

/** Clears cookies and site data as the browser's settings do. `page` is an extension's, with `browsingData`. */
export const clearSiteData = (build, browser, page) =>
  build === 'firefox'
    ? inFirefoxWindow(browser, `Sanitizer.sanitize(['cookiesAndStorage'], { ignoreTimespan: true })`)
    : page.evaluate(() => chrome.browsingData.remove({}, { cookies: true }));

const geckoExtension = (id) => `WebExtensionPolicy.getByID("${id}").extension`;

/** Stops an extension's background, as the browser may at any time. `page` is one of its own. */
export async function stopBackground(build, browser, page, geckoId) {
  if (build === 'firefox') {
    const gecko = geckoExtension(geckoId);
    await inFirefoxWindow(
      browser,
      `(async () => { ${gecko}.backgroundContext?.runListenerPromises?.clear(); await ${gecko}.terminateBackground({ disableResetIdleForTest: true }); })()`,
    );
  } else {
    const client = await page.createCDPSession();
    await client.send('ServiceWorker.enable');
    await client.send('ServiceWorker.stopAllWorkers');
    await client.detach();
  }
}

/** Starts a browser with a build installed, and gives the handles that a user has on it. */
export async function startExtension(
  build,
  { inPrivate = false, welcomes = true, path = builtPath(build), ...options } = {},
) {
  const browser = await startBare(build, options);
  const base = await install(browser, build, path, inPrivate);

  const addressOf = (name) => `${base}/src/extension/ui/${name}.html`;

  /** Firefox never reports that an extension's page has loaded, so the page is asked. */
  async function showing(page, name) {
    await waitFor(`${name}.html`, () =>
      page.evaluate((name) => location.pathname.includes(name) && document.title !== '', name),
    );
    return page;
  }

  function show(page, name) {
    page.goto(addressOf(name)).catch(() => {});
    return showing(page, name);
  }

  // A page that sends the background nothing lends the tests the browser's APIs.
  const control = await show(await browser.newPage(), 'blocked');
  const api = (path, ...args) =>
    control
      .evaluate(
        async (path, json) => {
          const names = path.split('.');
          const method = names.pop();
          const owner = names.reduce((object, name) => object[name], chrome);
          return JSON.stringify((await owner[method](...JSON.parse(json))) ?? null);
        },
        path,
        JSON.stringify(args),
      )
      .then(JSON.parse);
  async function send(name, ...args) {
    const reply = await api('runtime.sendMessage', { name, args });
    if (reply.problem) throw new Error(`${name}: ${reply.problem}`);
    return reply.value;
  }
  await waitFor('the background', () => send('settings'));

  // The first-run page would take the place of a test's tab.
  const welcomeTabs = async () =>
    build === 'firefox'
      ? (await api('tabs.query', {})).filter(({ url }) => url?.endsWith('welcome.html')).map(({ id }) => id)
      : (await api('runtime.getContexts', { documentUrls: [addressOf('welcome')] })).map(
          ({ tabId }) => tabId,
        );
  // To allow private windows Firefox restarts the extension, which may lose the event of its install.
  const mayLack = inPrivate && build === 'firefox';
  const welcoming = () =>
    waitFor('the first-run page', async () => (await welcomeTabs()).length > 0, mayLack ? 2000 : undefined);
  if (welcomes && existsSync(join(path, 'src/extension/ui/welcome.html')))
    await (mayLack ? welcoming().catch(() => {}) : welcoming());
  const welcomed = await welcomeTabs();
  await api('tabs.remove', welcomed);

  // The popup's page, in a background tab of the same window, shows the active tab as the popup does.
  const panelPage = await browser.newPage();
  let panelShown;
  const panel = screen(pageInput(() => (panelShown ??= show(panelPage, 'popup'))));

  const inBrowserWindow = (expression) => inFirefoxWindow(browser, expression);
  const geckoId = options.geckoId ?? GECKO_ID;
  const devtools = build === 'firefox' ? undefined : await browser.target().createCDPSession();
  const worker = async () =>
    (await devtools.send('Target.getTargets')).targetInfos.find(
      ({ type, url }) => type === 'service_worker' && url.startsWith(base),
    );
  const isAwake = async () =>
    devtools
      ? Boolean(await worker())
      : (await inBrowserWindow(`${geckoExtension(geckoId)}.backgroundState`)) !== 'stopped';

  const tabFor = (id, page) => tabHandle(api, id, page);

  const ownTabs = new Set((await api('tabs.query', {})).map(({ id }) => id));
  const [{ windowId }, pagesWindow] = [await api('tabs.getCurrent'), await control.windowId()];
  const toolbar = (shown) => api('windows.update', windowId, { state: shown ? 'normal' : 'fullscreen' });
  if (isLean(options.thrifty)) await toolbar(false);
  // Puppeteer goes on listing the windows that Firefox has closed. Asking hundreds of them would crowd out the prompt.
  const gone = new WeakSet();
  const promptWindows = async () => (await api('windows.getAll', {})).filter(({ type }) => type === 'popup');

  /** Opens a new, active tab in the first window. */
  async function open(url = 'about:blank') {
    // Firefox may not tell its driver of a tab that moves to the extension's process as it opens.
    if (build === 'firefox' && url.startsWith(base)) {
      const tab = await open();
      await api('tabs.update', tab.id, { url });
      return tab;
    }
    const before = new Set(browser.targets());
    const { id } = await api('tabs.create', { url, windowId });
    // A prompt may open at the same time, in a window of its own.
    const isTab = async (target) =>
      target.type() === 'page' &&
      !before.has(target) &&
      (await target
        .page()
        .then((page) => page.windowId())
        .catch(() => {})) === pagesWindow;
    const tab = tabFor(id, await (await browser.waitForTarget(isTab)).page());
    // A blank page that is still loading would take the place of the next address.
    if (url === 'about:blank') await tab.loaded();
    return tab;
  }

  return {
    browser,
    base,
    control,
    welcomed: welcomed.length,
    api,
    send,
    panel,
    tabFor,
    isAwake,
    inBrowserWindow,
    worker,
    open,

    /** Drawing the browser's own bars takes a tenth of a test's time, so a lean browser hides them until asked. */
    async showBars() {
      if (!isLean(options.thrifty)) return () => {};
      await toolbar(true);
      return () => toolbar(false);
    },

    /** Opens one of the extension's pages in a new tab. */
    async openPage(name, query = '') {
      const page = await showing((await open(addressOf(name) + query)).page, name);
      return screen(pageInput(async () => page));
    },

    /** The kind of element that has the keyboard in the real toolbar popup, if that is open. */
    popupFocus: () =>
      control.evaluate(() => {
        const popup = chrome.extension.getViews({ type: 'popup' })[0]?.document;
        return popup && (popup.hasFocus() ? popup.activeElement.tagName : 'nothing');
      }),

    entries: async () => (await send('entriesSince')).entries,

    /** Saves logins, with no passphrase unless there is one. Gives their entries. */
    async save(add) {
      await send('declineProtection');
      return (await send('editEntries', { add })).steps.map(({ became }) => became);
    },

    change: (seen, more) => send('editEntries', { change: [{ seen, to: { ...seen, ...more } }] }),

    /** Leaves nothing saved. The next save asks for a passphrase only if `isNew`. */
    async emptyVault({ isNew = false } = {}) {
      await Promise.all([send('setVaultAside'), send('dropWaiting')]);
      const keys = Object.keys(await api('storage.local.get', null));
      await api(
        'storage.local.remove',
        keys.filter((key) => key.startsWith('vault')),
      );
      if (!isNew) await send('declineProtection');
    },

    caughtUp: () => caughtUp(api, windowId, build !== 'firefox'),

    promptCount: async () => (await promptWindows()).length,

    /** The prompt, or the extension's other small window. */
    async prompt(name = 'prompt') {
      const isPrompt = (name) => location.pathname.endsWith(`/${name}.html`) && Boolean(document.forms[0]);
      async function ask(target) {
        const page = await target.page();
        const fits = await page.evaluate(isPrompt, name).catch((error) => {
          if (error.message.includes('no such frame')) gone.add(target);
          throw error;
        });
        return fits ? page : Promise.reject(new Error('Another page'));
      }
      const open = () => browser.targets().filter((each) => each.type() === 'page' && !gone.has(each));
      // The tab that waits for the prompt gives no answer.
      const page = await waitFor('the prompt', () =>
        Promise.any(open().map((each) => inTime(ask(each), 500))).catch(async () => {
          const tabs = (await api('tabs.query', {})).map(({ url, active, status }) => [url, active, status]);
          throw new Error(`The tabs are ${JSON.stringify(tabs)}`);
        }),
      );
      return screen(pageInput(async () => page));
    },

    /** No page is left that would wake it. */
    async stopBackground() {
      if (panelShown) await show(await panelShown, 'blocked');
      panelShown = undefined;
      await stopBackground(build, browser, control, geckoId);
    },

    /** Runs `work` while Chrome's background gets no turn, as on a busy machine. Its events wait for it. */
    async whileBackgroundStalls(work) {
      const target = await browser.waitForTarget(
        (each) => each.type() === 'service_worker' && each.url().startsWith(base),
      );
      const client = await target.createCDPSession();
      await client.send('Debugger.enable');
      const paused = new Promise((resolve) => client.once('Debugger.paused', resolve));
      await client.send('Runtime.evaluate', { expression: 'setTimeout(() => { debugger; })' });
      await paused;
      try {
        return await work();
      } finally {
        await client.send('Debugger.resume');
        await client.detach();
      }
    },

    /** Loads the extension anew, as its Reload button does. Its own pages would be closed, so they step aside. */
    async reloadExtension() {
      panelShown = undefined;
      for (const page of [control, panelPage]) {
        page.goto('about:blank').catch(() => {});
        await waitFor('a blank page', () => page.evaluate(() => location.href === 'about:blank'));
      }
      await install(browser, build, path, inPrivate);
      await show(control, 'blocked');
      await waitFor('the background', () => send('settings'));
    },

    /** Fills the extension's memory-only storage, so that each write fails. Gives a function that undoes it. */
    async fillStorage() {
      const keys = await control.evaluate(async () => {
        const { session } = chrome.storage;
        await session.remove(['state', 'tabs']);
        const keys = [];
        for (let size = 2 ** 23; size >= 32; ) {
          const key = `fill ${keys.length}`;
          await session.set({ [key]: 'x'.repeat(size) }).then(
            () => keys.push(key),
            () => (size >>= 1),
          );
        }
        return keys;
      });
      return () => api('storage.session.remove', keys);
    },

    rules: () => (devtools ? api('declarativeNetRequest.getSessionRules') : []),

    /** Closes what a test opened and ends its logins. */
    async reset() {
      // An editor with changes would have the browser ask before its tab is closed.
      await control.evaluate(() => {
        for (const view of chrome.extension.getViews())
          view.BeforeUnloadEvent.prototype.preventDefault = () => {};
      });
      const ids = (await api('tabs.query', {})).map(({ id }) => id).filter((id) => !ownTabs.has(id));
      await Promise.all(ids.map((id) => api('tabs.remove', id).catch(() => {})));
      await send('logOutOfEverything');
    },

    /** Takes the extension back to how it was installed. */
    async forgetEverything() {
      for (const { name, domain, path, secure } of await api('cookies.getAll', {}))
        await api('cookies.remove', {
          name,
          url: `http${secure ? 's' : ''}://${domain.replace(/^\./, '')}${path}`,
        });
      await this.forgetSession(() => api('storage.local.clear'));
    },

    /** Empties the extension's memory, as a restart of the browser does. */
    async forgetSession(clearMore) {
      // A background that is still at work stores its state again.
      for (let left = true; left; left = 'state' in (await api('storage.session.get', 'state'))) {
        await Promise.all([clearMore?.(), api('storage.session.clear')]);
        await this.stopBackground();
      }
    },
  };
}
