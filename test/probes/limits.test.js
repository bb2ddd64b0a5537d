// What the browsers forbid any extension, and so the reasons for the limits in docs/security.md. No Vestibule runs
// here. A probe that fails means that a browser now allows more, and that a limit may be removed.
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { build, eventually, isFirefox } from '../support/browser.js';
import { makeCertificate } from '../support/certificate.js';
import { startDesktop } from '../support/desktop.js';
import { startBare, stopBackground } from '../support/extension.js';
import { addEmptyExtension } from '../support/helper.js';
import { HELPER } from '../support/launch-options.js';
import { ALICE, basicHeader, basicRealm, closeSites, publicPage, reply, serve } from '../support/site.js';
import { tabHandle } from '../support/tab.js';

let desktop;
let browser;
/** The page of an extension with every permission that could help. */
let probe;

const addProbe = async (background) =>
  (
    await addEmptyExtension(
      build,
      browser,
      ['tabs', 'storage', 'declarativeNetRequest', ...(isFirefox ? [] : ['debugger'])],
      background,
    )
  ).openPage();

beforeEach(async () => {
  desktop = await startDesktop();
  browser = await startBare(build, { headless: false, env: desktop.env });
  probe = await addProbe();
});
afterEach(() => Promise.all([browser.close().finally(desktop.stop), closeSites()]));

const api = (path, ...args) =>
  probe.evaluate((path, args) => chrome[path.split('.')[0]][path.split('.')[1]](...args), path, args);

async function open(url, title) {
  const page = await browser.newPage();
  const tab = tabHandle(api, Math.max(...(await api('tabs.query', {})).map(({ id }) => id)), page);
  await go(tab, url, title);
  return tab;
}

async function go(tab, url, title) {
  await tab.go(url);
  await eventually(async () => [await tab.url(), await tab.title()]).toEqual([url, title]);
  await tab.loaded();
}

/** Keeps each event of this kind. Gives a function that reads them. */
async function record(event, extra = []) {
  await probe.evaluate(
    (event, extra) => {
      window[event] = [];
      chrome.webRequest[event].addListener(
        (details) => void window[event].push(details),
        { urls: ['<all_urls>'] },
        extra,
      );
    },
    event,
    extra,
  );
  return async () => JSON.parse(await probe.evaluate((event) => JSON.stringify(window[event]), event));
}

/** Makes an extension answer the next request for a password like this. */
const answerOnce = (page, answer) =>
  page.evaluate(
    (answer, mode) => {
      function listener(_details, respond = (value) => value) {
        chrome.webRequest.onAuthRequired.removeListener(listener);
        return respond(answer);
      }
      chrome.webRequest.onAuthRequired.addListener(listener, { urls: ['<all_urls>'] }, [mode]);
    },
    answer,
    isFirefox ? 'blocking' : 'asyncBlocking',
  );
const as = (username, password) => ({ authCredentials: { username, password } });

async function loggedIn() {
  const site = await serve({ '/': basicRealm() });
  await answerOnce(probe, as('alice', 'wonder'));
  return { site, tab: await open(site.url('/'), 'hello alice') };
}

const clearAll = () =>
  api('browsingData.remove', {}, { cache: true, cookies: true, localStorage: true, serviceWorkers: true });

test('Back shows a page from memory before any request can be heard', async () => {
  const cacheable = (request, response) =>
    reply(request, response.setHeader('cache-control', 'private'), 200, request.url);
  const site = await serve({ '/': cacheable });
  const requests = await record('onBeforeRequest');
  const tab = await open(site.url('/first'), '/first');
  await go(tab, site.url('/second'), '/second');
  const before = (await requests()).length;
  await tab.page.evaluate(() => void setTimeout(() => history.back()));
  await eventually(tab.title).toBe('/first');
  expect((await requests()).slice(before).filter(({ type }) => type === 'main_frame')).toEqual([]);
});

test("an uploaded file's bytes, which Digest's auth-int signs, are shown to no extension", async () => {
  const tab = await open((await serve()).url('/'), 'public');
  await record('onBeforeRequest', ['requestBody']);
  await tab.page.evaluate(async () => {
    const body = new FormData();
    body.set('file', new Blob(['the secret bytes']), 'name.txt');
    await fetch('/upload', { method: 'POST', body });
  });
  const shown = () =>
    probe.evaluate(() => {
      const { raw = [], formData } = window.onBeforeRequest.find(
        ({ method }) => method === 'POST',
      ).requestBody;
      return JSON.stringify([formData, ...raw.map(({ bytes }) => new TextDecoder().decode(bytes))]);
    });
  await eventually(shown).toContain('name.txt');
  expect(await shown()).not.toContain('the secret bytes');
});

/** Opens a page that can connect to a server of WebSockets, which echoes what it gets, and refuses `/once` once. */
async function withSockets() {
  const site = await serve();
  const paths = [];
  function verifyClient({ req: { url } }, done) {
    const isAgain = paths.includes(url);
    paths.push(url);
    done(isAgain || !url.startsWith('/once'), 401, undefined, { 'WWW-Authenticate': 'Mutual realm="R"' });
  }
  new WebSocketServer({ server: site.server, verifyClient }).on('connection', (socket) =>
    socket.on('message', (text) => socket.send(String(text))),
  );
  const { page } = await open(site.url('/'), 'public');
  /** Whether the socket opens. */
  const connect = (path) =>
    page.evaluate(
      (url) =>
        new Promise((resolve) => {
          window[url] = Object.assign(new WebSocket(url), {
            onopen: () => resolve(true),
            onerror: () => resolve(false),
          });
        }),
      site.url(path).replace('http', 'ws'),
    );
  const echo = (path, text) =>
    page.evaluate(
      (url, text) =>
        new Promise((resolve) => {
          window[url].onmessage = ({ data }) => resolve(data);
          window[url].send(text);
        }),
      site.url(path).replace('http', 'ws'),
      text,
    );
  return { connect, echo, paths };
}

test('an open WebSocket goes on, whatever an extension clears or blocks', async () => {
  const { connect, echo } = await withSockets();
  expect(await connect('/before')).toBe(true);
  await clearAll();
  await api('declarativeNetRequest.updateSessionRules', {
    addRules: [{ id: 1, action: { type: 'block' }, condition: { resourceTypes: ['websocket'] } }],
  });
  expect([await connect('/after'), await echo('/before', 'still here')]).toEqual([false, 'still here']);
});

test('a stopped background misses the requests for a listener that it added after its start', async () => {
  probe = await addProbe(() => {
    const hear = (path) =>
      chrome.webRequest.onBeforeRequest.addListener(
        ({ url }) => void chrome.storage.session.set({ [new URL(url).pathname]: true }),
        { urls: [`*://*/${path}/*`] },
      );
    hear('early');
    chrome.runtime.onMessage.addListener((_message, _sender, respond) => respond(hear('late')));
  });
  const heard = () => probe.evaluate(async () => Object.keys(await chrome.storage.session.get(null)).sort());
  const tab = await open((await serve()).url('/'), 'public');
  await api('runtime.sendMessage', 'listen');
  await eventually(() => tab.fetch('/late/running').then(heard)).toEqual(['/late/running']);
  await stopBackground(build, browser, probe, HELPER.id);
  await tab.fetch('/late/stopped');
  await tab.fetch('/early/stopped');
  await eventually(heard).toEqual(['/early/stopped', '/late/running']);
});

describe.runIf(isFirefox)('Firefox', () => {
  test("lets no extension repeat a WebSocket's handshake", async () => {
    const { connect, paths } = await withSockets();
    await probe.evaluate(() =>
      chrome.webRequest.onHeadersReceived.addListener(
        ({ url, statusCode }) =>
          statusCode === 401 ? { redirectUrl: url.endsWith('http') ? url.replace('ws', 'http') : url } : {},
        { urls: ['<all_urls>'] },
        ['blocking'],
      ),
    );
    const opened = [await connect('/plain'), await connect('/once-ws'), await connect('/once-http')];
    expect([opened, paths]).toEqual([
      [true, false, false],
      ['/plain', '/once-ws', '/once-http'],
    ]);
  });

  test('keeps its login and its open connection, whatever an extension clears', async () => {
    const { site, tab } = await loggedIn();
    let connections = 0;
    site.server.keepAliveTimeout = 60_000;
    await tab.fetch('/before');
    site.server.on('connection', () => connections++);
    await clearAll();
    expect([await tab.fetch('/after'), connections]).toEqual(['200 hello alice', 0]);
  });

  test('lets no extension repeat a fetch that forbids redirects', async () => {
    const tab = await open((await serve()).url('/'), 'public');
    await probe.evaluate(() =>
      chrome.webRequest.onHeadersReceived.addListener(
        ({ url }) => (url.endsWith('/once') ? { redirectUrl: `${url}?again` } : {}),
        { urls: ['<all_urls>'] },
        ['blocking'],
      ),
    );
    expect([await tab.fetch('/once'), await tab.fetch('/once', { redirect: 'error' })]).toEqual([
      '200 public',
      'failed',
    ]);
  });
});

describe.skipIf(isFirefox)('Chrome', () => {
  const addRule = (header, condition) =>
    api('declarativeNetRequest.updateSessionRules', {
      removeRuleIds: [1],
      addRules: [
        {
          id: 1,
          action: { type: 'modifyHeaders', requestHeaders: [{ header: 'authorization', ...header }] },
          condition: { resourceTypes: ['xmlhttprequest'], ...condition },
        },
      ],
    });
  const SIGNING = { operation: 'set', value: ALICE };

  test('adds its own login where no extension sees it, and where no rule can remove it', async () => {
    const { site, tab } = await loggedIn();
    const sent = await record('onSendHeaders', ['requestHeaders', 'extraHeaders']);
    await addRule({ operation: 'remove' });
    expect([await tab.fetch('/data'), site.sentTo('/data')]).toEqual(['200 hello alice', [ALICE]]);
    await eventually(sent).toHaveLength(1);
    expect(JSON.stringify(await sent())).not.toMatch(/authorization/i);
  });

  test('shows its dialog in spite of a cancellation, in a tab that has shown it once', async () => {
    const site = await serve({ '/': basicRealm(), '/open': publicPage() });
    const tab = await open(site.url('/open'), 'public');
    await answerOnce(probe, { cancel: true });
    await go(tab, site.url('/cancelled'), 'denied');
    // The page behind the dialog is blank, so the tab is named after its address.
    await go(tab, site.url('/asked'), site.url('/asked').replace('http://', ''));
    await go(tab, site.url('/open'), 'public');
    await answerOnce(probe, { cancel: true });
    await go(tab, site.url('/again'), site.url('/again').replace('http://', ''));
  });

  test('takes the answer of the extension that was installed last', async () => {
    const site = await serve({ '/': basicRealm({ users: { alice: 'wonder', bob: 'builder' } }) });
    await answerOnce(probe, as('alice', 'wonder'));
    await answerOnce(await addProbe(), as('bob', 'builder'));
    await open(site.url('/'), 'hello bob');
    expect(site.sentTo('/')).toEqual([undefined, basicHeader('bob', 'builder')]);
  });

  test("has no rule that spares a page's own header", async () => {
    const site = await serve();
    const tab = await open(site.url('/'), 'public');
    await expect(addRule({ ...SIGNING, operation: 'append' })).rejects.toThrow(/append/);
    await expect(addRule(SIGNING, { excludedRequestHeaders: [{ header: 'authorization' }] })).rejects.toThrow(
      /Unexpected property/,
    );
    await addRule(SIGNING);
    await tab.fetch('/own', { headers: { authorization: 'Bearer own' } });
    expect(site.sentTo('/own')).toEqual([ALICE]);
  });

  test('has no rule that tells the ports of a page apart', async () => {
    const [site, otherPort] = [await serve(), await serve()];
    const tab = await open(otherPort.url('/'), 'public');
    await addRule(SIGNING, { initiatorDomains: [`127.0.0.1:${otherPort.port}`] });
    await tab.fetch(site.url('/with-port'));
    await addRule(SIGNING, { initiatorDomains: ['127.0.0.1'] });
    await tab.fetch(site.url('/by-host'));
    expect([site.sentTo('/with-port'), site.sentTo('/by-host')]).toEqual([[undefined], [ALICE]]);
  });

  test('has no rule that leaves a pattern of hosts out of a wider one', async () => {
    const site = await serve({}, { host: 'pr-1.site.test' });
    const tab = await open(site.url('/'), 'public');
    await expect(addRule(SIGNING, { regexFilter: '^http://(?!pr-)' })).rejects.toThrow(/regexFilter/);
    await addRule(SIGNING, { excludedRequestDomains: ['pr-*.site.test'] });
    await tab.fetch('/data');
    expect(site.sentTo('/data')).toEqual([ALICE]);
  });

  test('lets no listener hold or change a request', async () => {
    const site = await serve();
    const tab = await open(site.url('/'), 'public');
    await probe.evaluate(() =>
      chrome.webRequest.onBeforeRequest.addListener(() => ({ cancel: true }), { urls: ['<all_urls>'] }, [
        'blocking',
      ]),
    );
    expect(await tab.fetch('/data')).toBe('200 public');
  });

  const redirect = (to, condition) =>
    api('declarativeNetRequest.updateSessionRules', {
      removeRuleIds: [1],
      addRules: [{ id: 1, action: { type: 'redirect', redirect: to }, condition }],
    });

  test('has no rule that repeats a refused fetch as it was', async () => {
    const site = await serve({ '/api': (request, response) => reply(request, response, 401, 'denied') });
    const tab = await open(site.url('/'), 'public');
    const again = { url: site.url('/api') };
    await expect(redirect(again, { statusCodes: [401] })).rejects.toThrow(/Unexpected property/);
    await redirect(again, { urlFilter: '/api', responseHeaders: [{ header: 'content-type' }] });
    expect([await tab.fetch('/api'), site.sentTo('/api').length]).toEqual(['401 denied', 1]);
  });

  // The one place where Chrome waits for an extension is the fetch event of its background, for its own addresses.
  test("makes a request wait by a detour to the background only at the cost of a fetch, or of a page's origin", async () => {
    const detour = await addEmptyExtension(build, browser, ['declarativeNetRequest'], () =>
      addEventListener('fetch', (event) => {
        const [, url] = event.request.url.split('?to=');
        if (url) event.respondWith(Response.redirect(`${url}#held`, 307));
      }),
    );
    probe = await detour.openPage();
    const seen = [];
    const held = (request, response) => {
      seen.push([request.method, request.headers.origin, request.headers['sec-fetch-site']]);
      reply(request, response, 200, 'held');
    };
    const site = await serve({
      '/': publicPage('<form method="post" action="/held"></form>'),
      '/held': held,
    });
    const tab = await open(site.url('/'), 'public');
    const post = async () => {
      await tab.page.evaluate(() => document.forms[0].submit());
      await eventually(tab.title).toBe('held');
      await go(tab, site.url('/'), 'public');
    };
    await post();
    await redirect(
      { regexSubstitution: `${detour.base}/page.html?to=\\0` },
      { regexFilter: '^http://[^#]*/held$', resourceTypes: ['main_frame', 'xmlhttprequest'] },
    );
    expect(await tab.fetch('/held')).toBe('200 <title>helper</title>');
    await post();
    expect(seen).toEqual([
      ['POST', site.origin, 'same-origin'],
      ['POST', 'null', 'cross-site'],
    ]);
  });

  test("names no tab for a service worker's request", async () => {
    const worker = (_request, response) =>
      response.writeHead(200, { 'content-type': 'text/javascript' }).end("fetch('/by-worker')");
    const site = await serve({ '/worker.js': worker });
    const tab = await open(site.url('/'), 'public');
    const requests = await record('onBeforeRequest');
    await tab.page.evaluate(() => navigator.serviceWorker.register('/worker.js').then(() => {}));
    await eventually(
      async () => (await requests()).find(({ url }) => url.endsWith('/by-worker'))?.tabId,
    ).toBe(-1);
  });

  test("detaches the debugger from a tab that gets another extension's frame", async () => {
    const other = await addEmptyExtension(build, browser, []);
    const tab = await open((await serve()).url('/'), 'public');
    await probe.evaluate(() =>
      chrome.debugger.onDetach.addListener(() => Object.assign(window, { isDetached: true })),
    );
    await api('debugger.attach', { tabId: tab.id }, '1.3');
    await tab.page.evaluate(
      (src) => void document.body.append(Object.assign(document.createElement('iframe'), { src })),
      `${other.base}/page.html`,
    );
    await eventually(() => probe.evaluate(() => window.isDetached)).toBe(true);
  });

  test('shows the debugger no certificate while it holds a response', async () => {
    const site = await serve({}, { tls: makeCertificate() });
    const tab = await open(site.url('/'), 'public');
    const target = { tabId: tab.id };
    await probe.evaluate(() => {
      window.events = [];
      chrome.debugger.onEvent.addListener((_target, name, params) => window.events.push([name, params]));
    });
    await api('debugger.attach', target, '1.3');
    await api('debugger.sendCommand', target, 'Network.enable');
    await api('debugger.sendCommand', target, 'Fetch.enable', { patterns: [{ requestStage: 'Response' }] });
    const events = () => probe.evaluate(() => window.events);
    const answer = tab.fetch('/data');
    await eventually(async () => (await events()).map(([name]) => name)).toContain('Fetch.requestPaused');
    const held = await events();
    expect(JSON.stringify(held)).not.toContain('securityDetails');
    const { requestId } = held.find(([name]) => name === 'Fetch.requestPaused')[1];
    await api('debugger.sendCommand', target, 'Fetch.continueResponse', { requestId });
    await answer;
    await eventually(async () => JSON.stringify(await events())).toContain('securityDetails');
  });
});
