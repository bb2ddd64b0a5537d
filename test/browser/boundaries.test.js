import { describe, expect, test } from 'vitest';
import { build, eventually, isFirefox, useBrowser } from '../support/browser.js';
import { makeCertificate } from '../support/certificate.js';
import { clearSiteData } from '../support/extension.js';
import { ALICE, basicHeader, basicRealm, publicPage, reply, serve } from '../support/site.js';
import { inTime } from '../support/wait.js';

const user = useBrowser();

// In Chrome an optional login travels by rule, and one from a 401 by the browser's own cache.
const kinds = [
  ['an optional login', { optional: true }],
  ['a login from a 401', { control: 'auth-style=non-modal' }],
];

const redirecting = (request, response) =>
  response.writeHead(302, { location: new URL(request.url, 'http://x').searchParams.get('to') }).end();

const withCors = (route) => (request, response) => {
  response.setHeader('access-control-allow-origin', request.headers.origin ?? '*');
  response.setHeader('access-control-allow-headers', 'x-extra');
  response.setHeader('access-control-allow-credentials', 'true');
  return request.method === 'OPTIONS' ? response.writeHead(204).end() : route(request, response);
};

test.each(kinds)('%s reaches no other port, and follows no redirect out of its space', async (_, options) => {
  const other = await serve({ '/app/': withCors(basicRealm({ optional: true })) });
  const site = await serve({
    '/app/': basicRealm(options),
    '/app/go': basicRealm({ ...options, member: redirecting }),
  });
  const tab = await user.logInAt(site.url('/app/'));
  expect(await tab.fetch(other.url('/app/data'))).toBe('200 guest');
  expect(await tab.fetch(`/app/go?to=${other.url('/app/fetched')}`)).toBe('200 guest');
  expect(await tab.fetch('/app/go?to=/outside/fetched')).toBe('200 public');
  await tab.go(site.url('/app/go?to=/outside/'));
  await eventually(tab.text).toBe('public');
  await tab.go(site.url(`/app/go?to=${other.url('/app/')}`));
  await eventually(tab.text).toBe('guest');
  await eventually(tab.status).toBe('Login offered');
  expect(other.signed()).toEqual([]);
  expect(site.signed().filter(({ path }) => !path.startsWith('/app/'))).toEqual([]);
  expect(site.signed().filter(({ path }) => path.startsWith('/app/go'))).toHaveLength(4);
});

test.each(kinds)(
  "%s is not on preflights, or on another origin's fetch without credentials",
  async (_, options) => {
    const site = await serve({ '/': withCors(basicRealm(options)) }, { host: 'example.test' });
    const tab = await user.logInAt(site.url('/'));
    // The frame fetches once as it loads, and once more when it is told to.
    const script = `<script>
    const read = (path) => fetch('${site.origin}' + path, { credentials: 'omit', headers: { 'x-extra': '1' } })
      .then((response) => response.text(), () => 'nothing').then((text) => parent.postMessage(path + ' ' + text, '*'));
    read('/first');
    onmessage = () => read('/later');
  </script>`;
    await tab.page.evaluate(() =>
      addEventListener('message', ({ data }) => Object.assign(document, { title: data })),
    );

    async function embed(attributes) {
      await tab.page.evaluate(
        (attributes) =>
          document.body.replaceChildren(Object.assign(document.createElement('iframe'), attributes)),
        attributes,
      );
      await eventually(tab.title).toMatch(/^\/first/);
      expect(await tab.title()).toMatch(/guest|denied|nothing/);
      await user.caughtUp();
      await tab.page.evaluate(() => frames[0].postMessage('go', '*'));
      await eventually(tab.title).toMatch(/^\/later (guest|denied)/);
    }

    // A sandboxed frame has an origin of its own, wherever it came from.
    site.routes['/frame'] = publicPage(script);
    await embed({ sandbox: 'allow-scripts', src: '/frame' });
    site.forget();
    for (const host of ['elsewhere.test', 'example.test', 'sub.example.test']) {
      const other = await serve({ '/': publicPage(), '/frame': publicPage(script) }, { host });
      const stranger = await user.open(other.url('/'));
      await eventually(stranger.text).toBe('public');
      expect(
        await stranger.fetch(site.url('/data'), { credentials: 'omit', headers: { 'x-extra': '1' } }),
      ).toMatch(/guest|denied/);
      await embed({ src: other.url('/frame') });
    }
    expect(site.log.filter(({ method }) => method === 'OPTIONS').length).toBeGreaterThan(2);
    // Chrome's rule may be a moment late for a frame of the same host, which then cannot read the answer.
    const excused = ({ method, path }) =>
      !isFirefox && options.optional && method === 'GET' && path === '/first';
    expect(site.signed().filter((entry) => !excused(entry))).toEqual([]);
  },
);

test.skipIf(isFirefox)('no other origin can read a response that a rule signed', async () => {
  const site = await serve({ '/': withCors(basicRealm({ optional: true })) });
  const tab = await user.logInAt(site.url('/'));
  const read = () =>
    fetch('/data').then(async (response) => [
      await response.text(),
      response.headers.has('access-control-allow-origin'),
    ]);
  expect(await tab.page.evaluate(read)).toEqual(['hello alice', false]);
});

test.each(kinds)("%s leaves a page's own header, and survives its refusal", async (_, options) => {
  const site = await serve({ '/': basicRealm(options) });
  const tab = await user.logInAt(site.url('/'));
  const own = { headers: { authorization: 'Bearer x' } };
  if (options.optional && !isFirefox) {
    // Chrome's rule cannot spare the first such fetch. It then spares that URL, and after a second one the origin.
    expect(await tab.fetch('/first', own)).toBe('200 hello alice');
    await eventually(user.panel.text).toContain('sends a login of its own');
    await user.caughtUp();
    expect([await tab.fetch('/plain'), await tab.fetch('/first', own)]).toEqual([
      '200 hello alice',
      '401 denied',
    ]);
    await eventually(() => tab.fetch('/next', own)).toBe('401 denied');
  }
  expect(await tab.fetch('/own', own)).toBe('401 denied');
  expect(site.sentTo('/own')).toEqual(['Bearer x']);
  await eventually(() => tab.fetch('/plain')).toBe('200 hello alice');
  expect(await tab.status()).toBe('Logged in');
  await tab.go(site.url('/after'));
  await eventually(() => site.sentTo('/after').at(-1)).toBe(ALICE);
  await eventually(tab.text).toBe('hello alice');
  expect(await user.promptCount()).toBe(0);
});

test('a page that set its own header as a guest keeps it from the first fetch after login', async () => {
  const site = await serve({ '/': basicRealm({ optional: true }) });
  const tab = await user.open(site.url('/'));
  await eventually(tab.status).toBe('Login offered');
  const own = { headers: { authorization: 'Bearer x' } };
  await tab.fetch('/own', own);
  await user.logIn(tab, 'alice', 'wonder');
  await eventually(tab.text).toBe('hello alice');
  await tab.fetch('/own', own);
  expect(site.sentTo('/own')).toEqual(['Bearer x', 'Bearer x']);
});

test.each(kinds)('%s survives a 401 for a manifest fetched without credentials', async (_, options) => {
  const site = await serve({ '/': basicRealm(options), '/app.json': basicRealm() });
  const tab = await user.logInAt(site.url('/'));
  await tab.page.evaluate(() =>
    document.head.append(
      Object.assign(document.createElement('link'), { rel: 'manifest', href: '/app.json' }),
    ),
  );
  if (isFirefox) {
    await user.inBrowserWindow(
      `ChromeUtils.importESModule("resource://gre/modules/ManifestObtainer.sys.mjs").ManifestObtainer.browserObtainManifest(gBrowser.selectedBrowser).then(() => 1, () => 1)`,
    );
  } else {
    await (await tab.page.createCDPSession()).send('Page.getAppManifest');
  }
  await eventually(() => site.sentTo('/app.json').length).toBeGreaterThan(0);
  await user.caughtUp();
  expect(await tab.status()).toBe('Logged in');
  expect(await tab.fetch('/data')).toBe('200 hello alice');
});

test.each(kinds)('%s in each of two realms of one origin stays in its own', async (_, options) => {
  const site = await serve({
    '/a/': basicRealm({ ...options, realm: 'A' }),
    '/b/': basicRealm({ ...options, realm: 'B', users: { bob: 'builder' } }),
  });
  const a = await user.logInAt(site.url('/a/'));
  const b = await user.logInAt(site.url('/b/'), 'bob', 'builder');
  expect([await a.fetch('/a/x'), await a.fetch('/b/x')]).toEqual(['200 hello alice', '200 hello bob']);
  const wanted = { a: ALICE, b: basicHeader('bob', 'builder') };
  expect(site.signed().filter(({ path, authorization }) => authorization !== wanted[path[1]])).toEqual([]);
  await eventually(user.panel.text).toContain('Logged in as bob');
  await user.panel.click('Log out');
  await eventually(b.text).toMatch(/guest|denied/);
  expect(await a.fetch('/a/y')).toBe('200 hello alice');
  expect(await a.status()).toBe('Logged in');
});

test.each(kinds)('%s goes to no subdomain, and not from https to http', async (_, options) => {
  const routes = { '/': basicRealm(options) };
  const site = await serve(routes, { host: 'example.test', tls: makeCertificate() });
  const tab = await user.logInAt(site.url('/'));
  expect(await user.panel.text()).not.toContain('not encrypted');
  await tab.go(`https://sub.example.test:${site.port}/sub`);
  await eventually(tab.text).toMatch(/guest|denied/);
  expect(site.sentTo('/sub')).toEqual([undefined]);

  await site.stop();
  const plain = await serve(routes, { host: 'example.test', port: site.port });
  await tab.go(plain.url('/plain'));
  await eventually(() => plain.sentTo('/plain')).toEqual([undefined]);
  await eventually(tab.status).toMatch(/Login (offered|needed)/);
});

test('a hostile realm shows as plain, clipped text below the origin', async () => {
  const realm = Buffer.from(`<img src=x><b>bank</b> \u202egro.knab ${'W'.repeat(10_000)}`).toString('latin1');
  const site = await serve({
    '/': (request, response) =>
      reply(request, response.setHeader('optional-www-authenticate', `Basic realm="${realm}"`), 200, 'guest'),
  });
  await user.open(site.url('/'));
  await eventually(user.panel.text).toContain('<img src=x><b>bank</b> gro.knab WWW');
  const seen = await user.panel.evaluate(() => ({
    markup: document.querySelectorAll('img, b').length,
    length: document.querySelector('q').textContent.length,
    originBottom: document.querySelector('h1').getBoundingClientRect().bottom,
    buttonBottom: document.querySelector('[type=submit]').getBoundingClientRect().bottom,
    width: document.querySelector('main').scrollWidth,
  }));
  expect(seen).toMatchObject({ markup: 0, length: 121, width: 340 });
  expect(seen.originBottom).toBeLessThan(80);
  expect(seen.buttonBottom).toBeLessThan(600);
});

test('a prompt closes with its tab, or when the tab goes elsewhere', async () => {
  const site = await serve({ '/': basicRealm({ control: 'auth-style=modal' }) });
  const other = await serve({ '/': basicRealm({ optional: true }) });
  const closing = await user.open(site.url('/one'));
  await user.prompt();
  await closing.close();
  await eventually(user.promptCount).toBe(0);

  const tab = await user.open(site.url('/two'));
  await user.prompt();
  const [{ key }] = (await user.send('tabPanel', tab.id)).offers;
  await tab.go(other.url('/'));
  await eventually(user.promptCount).toBe(0);
  await eventually(tab.status).toBe('Login offered');
  expect(await user.send('logIn', tab.id, key, { username: 'alice', password: 'wonder' }, false)).toBe(
    'offerGone',
  );
  expect([...site.signed(), ...other.signed()]).toEqual([]);
});

test('a password typed in the side panel does not follow it to another tab', async () => {
  const [first, second] = [
    await serve({ '/': basicRealm({ optional: true }) }),
    await serve({ '/': basicRealm({ optional: true }) }),
  ];
  const sidePanel = await user.openPage('side-panel');
  await user.open(first.url('/'));
  await eventually(sidePanel.text).toContain(first.origin);
  await sidePanel.fill('password', 'wonder');
  const tab = await user.open(second.url('/'));
  await eventually(sidePanel.text).toContain(second.origin);
  await eventually(() => sidePanel.value('password')).toBe('');
  await sidePanel.logIn('alice', 'wonder');
  await eventually(tab.text).toBe('hello alice');
  expect(first.signed()).toEqual([]);
});

describe("a subdomain's page whose address hides its origin", () => {
  const addresses = {
    blob: "URL.createObjectURL(new Blob([], { type: 'text/html' }))",
    blank: "'about:blank'",
  };

  /** Logs in, and opens a page of a subdomain. */
  async function setUp() {
    const site = await serve(
      {
        '/': basicRealm({ optional: true }),
        '/empty': (_request, response) => response.writeHead(204).end(),
        '/never': () => {},
        '/open': publicPage(),
      },
      { host: 'example.test' },
    );
    await user.logInAt(site.url('/'));
    const tab = await user.open((await serve({}, { host: 'sub.example.test' })).url('/'));
    await eventually(tab.text).toBe('public');
    return { site, tab };
  }

  /** Runs in a page. A navigation to /never stays under way, so the rules have time to follow it. */
  async function payWhileLeaving(origin, path) {
    const target = window.opened ?? window;
    target.location.assign(origin + path);
    for (let i = 0; i < 10; i++) {
      await new Promise((resolve) => setTimeout(resolve, 30));
      await target.fetch(`${origin}/pay`, { method: 'POST', mode: 'no-cors', credentials: 'omit' });
    }
  }

  test.each([
    ['blob', '/empty', false],
    ['blank', '/empty', false],
    ['blob', '/never', false],
    ['blank', '/never', false],
    ['blob', '/never', true],
    ['blank', '/never', true],
  ])(
    'gets no login by starting a navigation that never commits: %s to %s, background restarted: %s',
    async (kind, path, restarts) => {
      const { site, tab } = await setUp();
      await tab.page.evaluate(`void setTimeout(() => location.assign(${addresses[kind]}))`);
      await eventually(() => inTime(tab.page.evaluate(() => location.href))).toContain(kind);
      await tab.loaded();
      if (restarts) await user.stopBackground();
      await tab.page.evaluate(payWhileLeaving, site.origin, path);
      expect(site.sentTo('/pay')).toEqual(Array(10).fill(undefined));
    },
  );

  test.skipIf(isFirefox).each(['blob', 'blank'])(
    "gets none in a tab that showed the login's own site: %s",
    async (kind) => {
      const { site, tab } = await setUp();
      await tab.page.evaluate((url) => void Object.assign(window, { opened: open(url) }), site.url('/open'));
      await eventually(
        async () => (await user.api('tabs.query', { url: site.url('/open'), status: 'complete' })).length,
      ).toBe(1);
      await tab.page.evaluate(`void (opened.location = ${addresses[kind]})`);
      await eventually(() => inTime(tab.page.evaluate(() => window.opened.location.href))).toContain(kind);
      await tab.page.evaluate(payWhileLeaving, site.origin, '/never');
      expect(site.sentTo('/pay')).toEqual(Array(10).fill(undefined));
    },
  );
});

describe.skipIf(isFirefox)('a page with a handle on a tab of the site', () => {
  /** Runs in a page: puts a blank document of its own into the other tab, and posts from it at once. */
  async function payFrom(origin) {
    const other = window.opened ?? window.opener;
    other.location = 'about:blank';
    const init = { method: 'POST', mode: 'no-cors', credentials: 'omit' };
    for (;;) {
      try {
        return void (await other.fetch(`${origin}/pay`, init));
      } catch {
        await new Promise((resolve) => setTimeout(resolve));
      }
    }
  }

  test.each([
    ['sub.example.test', '200 hello alice'],
    ['example.test', '200 guest'],
  ])('gets no login from %s, even while no rule can follow', async (host, meanwhile) => {
    const site = await serve({ '/': basicRealm({ optional: true }) }, { host: 'example.test' });
    await user.logInAt(site.url('/'));
    const tab = await user.open((await serve({}, { host })).url('/'));
    await eventually(tab.text).toBe('public');
    await tab.page.evaluate((url) => void Object.assign(window, { opened: open(url) }), site.url('/open'));
    const opened = await (
      await user.browser.waitForTarget((target) => target.url() === site.url('/open'))
    ).page();
    const read = () =>
      inTime(
        opened.evaluate(() => fetch('/data').then(async (each) => `${each.status} ${await each.text()}`)),
      );
    await user.caughtUp();
    await eventually(read).toBe(meanwhile);
    if (meanwhile === '200 guest') await eventually(user.panel.text).toContain('went without your login');
    // A background that has yet to wake is slower than any page, also after a restart has rebuilt the rules.
    await user.stopBackground();
    await user.send('settings');
    await user.caughtUp();
    await user.stopBackground();
    await tab.page.evaluate(payFrom, site.origin);
    expect(site.sentTo('/pay')).toEqual([undefined]);
  });
});

test.skipIf(isFirefox)(
  "Chrome holds no request for a rule, so only a new tab's images are sure to be signed",
  async () => {
    const html = '<img src="/first.gif"><script>fetch("/first")</script>';
    const site = await serve({ '/': basicRealm({ optional: true, html }) });
    await user.logInAt(site.url('/'));
    await user.caughtUp();
    const worker = await (
      await user.browser.waitForTarget((target) => target.type() === 'service_worker')
    ).worker();
    site.forget();
    const busy = worker.evaluate(() => {
      for (const end = Date.now() + 3000; Date.now() < end; );
    });
    await user.open(site.url('/quick'));
    await eventually(() => [site.sentTo('/first.gif'), site.sentTo('/first')]).toEqual([
      [ALICE],
      [undefined],
    ]);
    await busy;
    await worker.client.detach();
    await eventually(user.panel.text).toContain('went without your login');
  },
);

test('30 member pages that open at once have all their images signed', async () => {
  const member = (request, response) =>
    reply(
      request,
      response,
      200,
      'hello alice',
      [1, 2, 3].map((each) => `<img src="${request.url}${each}.gif">`).join(''),
    );
  const site = await serve({ '/': basicRealm({ optional: true, member }) });
  await user.logInAt(site.url('/'));
  await user.caughtUp();
  site.forget();
  await user.control.evaluate(
    (origin) =>
      Promise.all(
        Array.from({ length: 30 }, (_, index) =>
          chrome.tabs.create({ url: `${origin}/${index}/`, active: false }),
        ),
      ).then(() => {}),
    site.origin,
  );
  const images = () =>
    site.log.filter(({ path }) => path.endsWith('.gif')).map(({ authorization }) => authorization);
  await eventually(() => images().length, 45_000).toBeGreaterThanOrEqual(90);
  expect(new Set(images())).toEqual(new Set([ALICE]));
});

test('a member page in a new tab has its first image signed', async () => {
  const realm = basicRealm({ optional: true, html: '<img src="/first.gif">' });
  const site = await serve({ '/': realm, '/slow': (...exchange) => setTimeout(realm, 300, ...exchange) });
  await user.logInAt(site.url('/'));
  site.forget();
  for (let count = 1; count <= 3; count++) {
    await user.open(site.url('/slow'));
    await eventually(() => site.sentTo('/first.gif')).toEqual(Array(count).fill(ALICE));
  }
});

test.each(['/a*b/', `/${'long'.repeat(60)}*/`])(
  'a realm at %.12s gets no outer login once it has challenged',
  async (path) => {
    const inner = basicRealm({ realm: 'Inner', users: {}, control: 'auth-style=non-modal' });
    const site = await serve({ '/': basicRealm({ optional: true }), [path]: inner });
    const tab = await user.logInAt(site.url('/'));
    await eventually(() =>
      tab.fetch(`${path}first`).then(() => site.log.at(-1).authorization),
    ).toBeUndefined();
    expect(await tab.fetch(`${path}next`)).toBe('401 denied');
    expect(site.sentTo(`${path}next`)).toEqual([undefined]);
    expect(await tab.fetch('/a-b/')).toBe('200 hello alice');
  },
);

test('a login below a path with a star stays there', async () => {
  const site = await serve({ '/a*b/': basicRealm({ optional: true }) });
  const tab = await user.logInAt(site.url('/a*b/'));
  expect([await tab.fetch('data'), await tab.fetch('/a-b/data')]).toEqual(['200 hello alice', '200 public']);
  expect(site.sentTo('/a-b/data')).toEqual([undefined]);
});

test("an optional login ends when the site's data is cleared, and its marker is never sent", async () => {
  const site = await serve({ '/': basicRealm({ optional: true }) });
  const tab = await user.logInAt(site.url('/'));
  expect(await tab.page.evaluate(() => document.cookie)).toBe('');
  expect(await tab.fetch('/before')).toBe('200 hello alice');
  await clearSiteData(build, user.browser, user.control);
  if (!isFirefox) await eventually(tab.status).toBe('Login offered');
  expect(await tab.fetch('/after')).toBe('200 guest');
  await eventually(tab.status).toBe('Login offered');
  expect(site.log.filter(({ cookie }) => cookie)).toEqual([]);
});

test('a page with a frame of a subdomain has its images and fetches signed, and the frame has not', async () => {
  const site = await serve({ '/': withCors(basicRealm({ optional: true })) }, { host: 'example.test' });
  const script = `<script>onmessage = () => fetch('${site.url('/by-frame')}')</script>`;
  const frame = (await serve({ '/': publicPage(script) }, { host: 'sub.example.test' })).url('/');
  const images = [1, 2, 3, 4, 5].map((each) => `/${each}.gif`);
  const html = `<iframe src="${frame}"></iframe>${images.map((each) => `<img src="${each}">`).join('')}`;
  site.routes['/framed'] = basicRealm({ optional: true, html });
  const tab = await user.logInAt(site.url('/'));
  await tab.go(site.url('/framed'));
  await eventually(() => images.flatMap(site.sentTo)).toEqual(Array(5).fill(ALICE));
  await user.caughtUp();
  await tab.loaded();
  await tab.page.evaluate(() => frames[0].postMessage('', '*'));
  await eventually(() => site.sentTo('/by-frame')).toEqual([undefined]);
  expect(await tab.fetch('/data')).toBe('200 hello alice');
});
