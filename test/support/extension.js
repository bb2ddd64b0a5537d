import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { launch } from '../../src/tools/launch.js';
import { root } from '../../src/tools/run.js';
import { screen } from './form.js';
import { briefly, waitFor } from './wait.js';

export const GECKO_ID = '{6d1c7a52-8053-4b8e-9c41-0f3a8120e7b5}';
const UUID = '80538120-0000-4000-8000-000000000000';
/** The id and the address of a second extension that a test may add. */
export const HELPER = { id: 'helper@vestibule.test', uuid: '80538120-0000-4000-8000-000000000001' };

export const builtPath = (build) => join(process.env.DIST ?? join(root, 'dist'), build);

/** The tests are bound by processor time, and much of it would go on animations and processes. */
const THRIFTY = {
  args: [
    '--force-prefers-reduced-motion',
    '--animation-duration-scale=0',
    '--disable-site-isolation-trials',
    '--renderer-process-limit=2',
    '--in-process-gpu',
    '--disable-software-rasterizer',
    '--disable-gpu-rasterization',
    '--js-flags=--no-opt --no-maglev --single-threaded',
    '--disable-features=RenderDocument,PartitionAllocBackupRefPtr,PaintHolding,SegmentationPlatformFeature,OptimizationHints',
    '--disable-features=HistoryEmbeddings,PageContentAnnotations,Journeys,LensOverlay,Glic',
    '--disable-features=SpareRendererForSitePerProcess,PreloadTopChromeWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIReloadButton,InitialWebUI,TabHoverCardImages',
  ],
  prefs: {
    'layout.frame_rate': 20,
    'ui.prefersReducedMotion': 1,
    'browser.newtab.preload': false,
    'browser.pagethumbnails.capturing_disabled': true,
    'places.history.enabled': false,
    'dom.ipc.processPrelaunch.enabled': false,
    'dom.ipc.processCount': 2,
    'dom.ipc.keepProcessesAlive.web': 2,
    'fission.autostart': false,
    'javascript.options.asyncstack': false,
    'javascript.options.mem.gc_allocation_threshold_mb': 300,
    'javascript.options.mem.nursery.min_kb': 16384,
    'browser.translations.enable': false,
    'reader.parse-on-load.enabled': false,
    'browser.newtabpage.enabled': false,
    'browser.sessionstore.interval': 1_000_000,
  },
};

/** Every host name leads to this machine, so no test can reach anything else. */
export function launchOptions(
  build,
  { args = [], prefs = {}, proxy, geckoId = GECKO_ID, thrifty = false, ...rest } = {},
) {
  const lean = thrifty && !process.env.EVERYTHING;
  const chromeArgs = [
    '--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    '--ignore-certificate-errors',
    '--disable-gpu',
    '--window-size=900,700',
    '--window-position=0,0',
    ...(lean ? THRIFTY.args : []),
  ];
  const proxyPrefs = proxy && { 'network.proxy.type': 2, 'network.proxy.autoconfig_url': proxy };
  return {
    networkEnabled: false,
    acceptInsecureCerts: build === 'firefox',
    args:
      build === 'firefox'
        ? ['--remote-allow-system-access', '--width=900', '--height=700']
        : [...chromeArgs, ...(proxy ? [`--proxy-pac-url=${proxy}`] : []), ...args],
    extraPrefsFirefox: {
      'extensions.webextensions.uuids': JSON.stringify({ [geckoId]: UUID, [HELPER.id]: HELPER.uuid }),
      'focusmanager.testmode': false,
      'network.dns.forceResolve': '127.0.0.1',
      'dom.security.https_first': false,
      // The tests read the extension's pages in background tabs.
      'dom.min_background_timeout_value': 4,
      'dom.min_background_timeout_value_without_budget_throttling': 4,
      'dom.timeout.enable_budget_timer_throttling': false,
      ...(lean && THRIFTY.prefs),
      ...proxyPrefs,
      ...prefs,
    },
    ...rest,
  };
}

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

/** Clears cookies and site data as the browser's settings do. `page` is an extension's, with `browsingData`. */
export const clearSiteData = (build, browser, page) =>
  build === 'firefox'
    ? inFirefoxWindow(browser, `Sanitizer.sanitize(['cookiesAndStorage'], { ignoreTimespan: true })`)
    : page.evaluate(() => chrome.browsingData.remove({}, { cookies: true }));

/** Starts a browser with a build installed, and gives the handles that a user has on it. */
export async function startExtension(
  build,
  { inPrivate = false, welcomes = true, path = builtPath(build), ...options } = {},
) {
  const { browser } = await launch(build, { ...launchOptions(build, options), extension: null });
  const base = await install(browser, build, path, inPrivate);

  async function show(page, name, query = '') {
    // Firefox never reports that an extension's page has loaded.
    page.goto(`${base}/src/ui/${name}.html${query}`).catch(() => {});
    await waitFor(`${name}.html`, () =>
      page.evaluate((name) => location.pathname.includes(name) && document.title !== '', name),
    );
    return page;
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
      : (await api('runtime.getContexts', { documentUrls: [`${base}/src/ui/welcome.html`] })).map(
          ({ tabId }) => tabId,
        );
  // To allow private windows Firefox restarts the extension, which may lose the event of its install.
  const mayLack = inPrivate && build === 'firefox';
  const welcoming = () =>
    waitFor('the first-run page', async () => (await welcomeTabs()).length > 0, mayLack ? 2000 : undefined);
  if (welcomes && existsSync(join(path, 'src/ui/welcome.html')))
    await (mayLack ? welcoming().catch(() => {}) : welcoming());
  const welcomed = await welcomeTabs();
  await api('tabs.remove', welcomed);

  // The popup's page, in a background tab of the same window, shows the active tab as the popup does.
  const panelPage = await browser.newPage();
  let panelShown;
  const panel = screen(() => (panelShown ??= show(panelPage, 'popup')));

  const inBrowserWindow = (expression) => inFirefoxWindow(browser, expression);
  const gecko = `WebExtensionPolicy.getByID("${options.geckoId ?? GECKO_ID}").extension`;
  const devtools = build === 'firefox' ? undefined : await browser.target().createCDPSession();
  const worker = async () =>
    (await devtools.send('Target.getTargets')).targetInfos.find(
      ({ type, url }) => type === 'service_worker' && url.startsWith(base),
    );
  const isAwake = async () =>
    devtools ? Boolean(await worker()) : (await inBrowserWindow(`${gecko}.backgroundState`)) !== 'stopped';

  const tabFor = (id, page) => ({
    id,
    page,
    go: (url) => api('tabs.update', id, { url }),
    reload: () => api('tabs.reload', id),
    close: () => api('tabs.remove', id),
    text: async () => (await briefly(page.evaluate(() => document.body.innerText))) ?? '',
    title: async () => (await api('tabs.get', id)).title,
    url: async () => (await api('tabs.get', id)).url,
    loaded: () => waitFor('the page to load', async () => (await api('tabs.get', id)).status === 'complete'),
    badge: () => api('action.getBadgeText', { tabId: id }),
    status: async () => (await api('action.getTitle', { tabId: id })).replace('Vestibule: ', ''),
    /** The texts of many fetches that the page starts at once. */
    fetchMany: (count) =>
      page.evaluate(
        (count) =>
          Promise.all(
            Array.from({ length: count }, (_, index) =>
              fetch(`many?${index}`).then((response) => response.text()),
            ),
          ),
        count,
      ),
    /** A fetch by the page: its status and text. */
    fetch: (url, init) =>
      page.evaluate(
        (url, init) =>
          fetch(url, init).then(
            async (response) => `${response.status} ${await response.text()}`,
            () => 'failed',
          ),
        url,
        init,
      ),
  });

  const ownTabs = new Set((await api('tabs.query', {})).map(({ id }) => id));
  const promptWindows = async () => (await api('windows.getAll', {})).filter(({ type }) => type === 'popup');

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

    /** Opens a new, active tab. */
    async open(url, context = browser) {
      const before = new Set((await api('tabs.query', {})).map(({ id }) => id));
      const page = await context.newPage();
      const { id } = (await api('tabs.query', {})).find((tab) => !before.has(tab.id));
      await api('tabs.update', id, { active: true });
      const tab = tabFor(id, page);
      if (url) await tab.go(url);
      return tab;
    },

    /** Opens one of the extension's pages in a new tab. */
    async openPage(name, query) {
      const page = await show(await browser.newPage(), name, query);
      return screen(async () => page);
    },

    /** The kind of element that has the keyboard in the real toolbar popup, if that is open. */
    popupFocus: () =>
      control.evaluate(() => {
        const popup = chrome.extension.getViews({ type: 'popup' })[0]?.document;
        return popup && (popup.hasFocus() ? popup.activeElement.tagName : 'nothing');
      }),

    promptCount: async () => (await promptWindows()).length,

    async prompt() {
      const page = await waitFor('the prompt', async () => {
        for (const each of (await browser.pages()).reverse()) {
          if (
            await briefly(
              each.evaluate(() => location.pathname.endsWith('/prompt.html') && Boolean(document.forms[0])),
              250,
            )
          )
            return each;
        }
      });
      return screen(async () => page);
    },

    /** Stops the background as the browser may at any time. No page is left that would wake it. */
    async stopBackground() {
      if (panelShown) await show(await panelShown, 'blocked');
      panelShown = undefined;
      if (devtools) {
        const client = await control.createCDPSession();
        await client.send('ServiceWorker.enable');
        await client.send('ServiceWorker.stopAllWorkers');
        await client.detach();
      } else {
        await inBrowserWindow(
          `(async () => { ${gecko}.backgroundContext?.runListenerPromises?.clear(); await ${gecko}.terminateBackground({ disableResetIdleForTest: true }); })()`,
        );
      }
    },

    rules: () => (devtools ? api('declarativeNetRequest.getSessionRules') : []),

    /** Closes what a test opened and ends its logins. */
    async reset() {
      const ids = (await api('tabs.query', {})).map(({ id }) => id).filter((id) => !ownTabs.has(id));
      for (const id of ids) await api('tabs.remove', id).catch(() => {});
      await send('logOutOfEverything');
    },

    /** Takes the extension back to how it was installed. */
    async forgetEverything() {
      for (const { name, domain, path, secure } of await api('cookies.getAll', {}))
        await api('cookies.remove', {
          name,
          url: `http${secure ? 's' : ''}://${domain.replace(/^\./, '')}${path}`,
        });
      // A background that is still at work stores its state again.
      for (let left = true; left; left = 'state' in (await api('storage.session.get', 'state'))) {
        await Promise.all([api('storage.local.clear'), api('storage.session.clear')]);
        await this.stopBackground();
      }
    },
  };
}
