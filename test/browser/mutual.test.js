import { request as secureRequest } from 'node:https';
import { describe, expect, test } from 'vitest';
import { basic } from '../../src/kit/server/index.ts';
import { MUTUAL_ALGORITHMS } from '../../src/protocol/schemes/mutual/algorithms.ts';
import { build, eventually, intercepts, useBrowser, visit } from '../support/browser.js';
import { makeCertificate } from '../support/certificate.js';
import { fieldsOf } from '../support/hand.js';
import { addHelper } from '../support/helper.js';
import { mutualSite } from '../support/mutual-site.js';
import { basicRealm, PIXEL, publicPage, serve } from '../support/site.js';
import { sleep } from '../support/wait.js';

const user = useBrowser();
const VERIFIED = 'Logged in, server verified';

describe.runIf(intercepts)('Mutual', () => {
  test.each(MUTUAL_ALGORITHMS)('%s logs in, non-modal, and the password is never sent', async (algorithm) => {
    const site = await mutualSite({ algorithm, html: '<img src="a.gif">' });
    const tab = await user.logInAt(site.url('/in/'));
    expect(await tab.text()).toBe('hello alice');
    await eventually(tab.status).toBe(VERIFIED);
    expect(await tab.status()).toBe('Logged in, server verified');
    expect(await tab.page.evaluate(() => document.images[0].naturalWidth)).toBe(1);
    expect(site.exchanges()).toBe(1);
    expect(JSON.stringify(site.log)).not.toMatch(/wonder|d29uZGVy/);
  });

  test('signs POSTs, frames and 50 parallel fetches, and renews a stale session silently', async () => {
    const site = await mutualSite({
      html: '<form method="post" action="post"><input name="note" value="kept"></form>',
    });
    const tab = await user.logInAt(site.url('/in/'));
    site.forget();
    expect(await tab.fetchMany(50)).toEqual(Array(50).fill('hello alice'));
    expect([site.log.length, site.exchanges()]).toEqual([50, 0]);
    await tab.page.evaluate(() =>
      document.body.append(Object.assign(document.createElement('iframe'), { src: 'frame' })),
    );
    await eventually(() => tab.page.evaluate(() => frames[0].document.title)).toBe('hello alice');

    site.dropSessions();
    expect(await tab.fetchMany(50)).toEqual(Array(50).fill('hello alice'));
    site.dropSessions();
    await tab.page.evaluate(() => void setTimeout(() => document.forms[0].submit()));
    await eventually(tab.text).toContain('hello alice note=kept');
    await eventually(tab.status).toBe(VERIFIED);
    expect(await tab.fetch('/outside')).toBe('200 public');
    expect(site.sentTo('/outside')).toEqual([undefined]);

    const second = await user.open(site.url('/in/second'));
    await eventually(second.status).toBe(VERIFIED);
  });

  test('keeps within nc-max', async () => {
    const site = await mutualSite({ ncMax: 3 });
    const tab = await user.logInAt(site.url('/in/'));
    for (let i = 0; i < 6; i++) expect(await tab.fetch('data')).toBe('200 hello alice');
    expect(site.exchanges()).toBe(3);
    expect(site.signed().filter(({ authorization }) => /nc=[4-9]/.test(authorization))).toEqual([]);
  });

  test('takes RFC 8053: optional login, logout location, and cookies from a verified server', async () => {
    const site = await mutualSite({
      route: 'optional',
      control: { locationWhenLogout: '/bye', logoutTimeout: 600 },
    });
    site.routes['/in/cookie'] = (request, response) =>
      site.honest(
        request,
        response.setHeader('set-cookie', ['honest=1; Path=/', 'hidden=2; HttpOnly; Path=/']),
      );
    const tab = await user.logInAt(site.url('/in/'));
    await eventually(user.panel.text).toMatch(/server verified[\s\S]*Logs out in/);
    expect(await tab.fetch('cookie')).toBe('200 hello alice');
    await user.panel.click('Log out');
    await eventually(tab.url).toBe(site.url('/bye'));
    expect(site.log.find(({ path }) => path === '/bye')).toMatchObject({
      authorization: undefined,
      cookie: expect.stringContaining('honest=1; hidden=2'),
    });
    await eventually(user.rules).toEqual([]);
  });

  test.each([
    ['a chunked stream', {}],
    ['an event stream', { 'content-type': 'text/event-stream' }],
    ['21 MB', { 'content-length': 21_000_000 }],
  ])('%s flows, and sets its cookie', async (_, headers) => {
    const site = await mutualSite();
    const guard = site.auth.required();
    site.routes['/in/stream'] = (request, response) =>
      guard(request, response, () =>
        response
          .writeHead(200, {
            'content-type': 'application/json',
            'set-cookie': `streamed=${site.port}; Max-Age=60`,
            ...headers,
          })
          .write('x'.repeat(2000)),
      );
    const tab = await user.logInAt(site.url('/in/'));
    const firstBytes = () =>
      fetch('stream').then(async ({ body }) => [
        (await body.getReader().read()).value.length > 0,
        document.cookie,
      ]);
    expect(await tab.page.evaluate(firstBytes)).toEqual([
      true,
      expect.stringContaining(`streamed=${site.port}`),
    ]);
    await tab.fetch('/outside');
    expect(site.log.at(-1).cookie ?? '').not.toContain('streamed');
  });

  test('an icon from the cache ends no login', async () => {
    const site = await mutualSite({ path: ['/'] });
    const guard = site.auth.required();
    site.routes['/'] = site.routes['/favicon.ico'] = (request, response) => {
      // The middleware adds Vary as the head is written, and this server is to send none.
      const writeHead = response.writeHead.bind(response);
      response.writeHead = (...args) => {
        response.removeHeader('vary');
        return writeHead(...args);
      };
      guard(request, response, () => {
        const isIcon = request.url === '/favicon.ico';
        response.writeHead(200, {
          'cache-control': 'no-store',
          'content-type': isIcon ? 'image/gif' : 'text/html',
        });
        response.end(isIcon ? PIXEL : `<title>page ${request.url}</title>`);
      });
    };
    const tab = await user.logInAt(site.url('/first'));
    for (const path of ['/second', '/third', '/fourth']) {
      await user.caughtUp();
      await visit(tab, site.url(path), `page ${path}`);
    }
    await eventually(tab.status).toBe(VERIFIED);
  });

  test.each(['kc1=', 'vkc='])('a 503 in answer to %s is blocked, and called busy', async (step) => {
    const site = await mutualSite();
    site.routes['/in/'] = (request, response) =>
      (request.headers.authorization?.includes(step) ? lure({}, 503) : site.honest)(request, response);
    const tab = await user.open(site.url('/in/'));
    await eventually(tab.status).toBe('Login needed');
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(tab.title).toBe('This page was blocked');
    await eventually(user.panel.text).toContain('The server is busy');
    expect(await tab.url()).toContain('busy');
    expect(site.sentTo('/ran')).toEqual([]);
  });

  test('leaves a login by `user:password@` on another port of the host its logout', async () => {
    await user.logInAt((await mutualSite()).url('/in/'));
    const other = await serve({ '/': basicRealm() });
    const tab = await user.openAsMember(other.url('/').replace('//', '//alice:wonder@'));
    await eventually(user.panel.text).toContain('Logged in as alice');
    await user.panel.click('Log out');
    await eventually(tab.title).toBe('denied');
  });

  test('a modal prompt, a wrong password once, then the right one', async () => {
    const site = await mutualSite({ control: { authStyle: 'modal' } });
    const tab = await user.open(site.url('/in/'));
    const prompt = await user.prompt();
    await prompt.logIn('alice', 'wrong');
    await eventually(prompt.text).toContain('was not accepted');
    expect(site.exchanges()).toBe(1);
    await prompt.logIn('alice', 'wonder');
    await eventually(tab.status).toBe(VERIFIED);
    await eventually(tab.text).toBe('hello alice');
  });

  const lure =
    (headers, status = 200) =>
    (_request, response) =>
      response
        .writeHead(status, { 'content-type': 'text/html', 'set-cookie': 'forged=1; Path=/', ...headers })
        .end('<title>forged</title><script>fetch("/ran")</script>');
  const falseProof = (request) => ({
    'authentication-info': `version=1, sid=${/sid=(\w+)/.exec(request.headers.authorization)[1]}, vks=${'ab'.repeat(32)}`,
  });

  test.each([
    ['an impostor with a made-up proof', 'vkc=', (request) => lure(falseProof(request))],
    [
      'a redirect with a made-up proof',
      'vkc=',
      (request) => lure({ ...falseProof(request), location: '/ran' }, 302),
    ],
    ['a plain 200 for the proof', 'vkc=', () => lure()],
    ['a plain 200 for the key exchange', 'kc1=', () => lure()],
  ])('%s never reaches the page', async (_, step, answer) => {
    const site = await mutualSite();
    site.routes['/in/'] = (request, response) =>
      (request.headers.authorization?.includes(step) ? answer(request) : site.honest)(request, response);
    const tab = await user.open(site.url('/in/'));
    await eventually(tab.status).toBe('Login needed');
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(tab.title).toBe('This page was blocked');
    await eventually(tab.status).toBe('Login failed');
    await eventually(user.panel.text).toContain('could not prove that it knows your account');
    await tab.go(site.url('/after'));
    await eventually(() => site.sentTo('/after')).toEqual([undefined]);
    expect(site.log.filter(({ path, cookie }) => path === '/ran' || cookie?.includes('forged'))).toEqual([]);
  });

  test('a replayed proof or a missing one fails a fetch, and a replayed nc gets the attacker nothing', async () => {
    const site = await mutualSite();
    const tab = await user.logInAt(site.url('/in/'));
    const replayed = await fetch(site.url('/in/'), {
      headers: { authorization: site.sentTo('/in/').at(-1) },
    });
    expect([replayed.status, replayed.headers.get('www-authenticate')]).toEqual([
      401,
      expect.stringContaining('stale-session'),
    ]);
    const info = await tab.page.evaluate(() =>
      fetch('data').then(({ headers }) => headers.get('authentication-info')),
    );
    expect(info).toContain('vks=');

    site.routes['/in/missing'] = lure();
    site.routes['/in/replayed'] = lure({ 'authentication-info': info });
    expect(await tab.fetch('missing')).toBe('failed');
    expect(await tab.fetch('replayed')).toBe('failed');
    expect(await tab.page.evaluate(() => document.cookie)).not.toContain('forged');
    await eventually(tab.status).toBe('Login failed');
    expect((await user.send('tabPanel', tab.id)).logins).toEqual([]);
  });

  test('on https it binds to the certificate, so a relay with another one fails', async () => {
    const tls = makeCertificate();
    const site = await mutualSite({ tls, host: 'example.test', authScope: '*.example.test' });
    const tab = await user.logInAt(site.url('/in/'));
    await eventually(tab.status).toBe(VERIFIED);
    expect(site.sentTo('/in/').at(-1)).toContain('validation=tls-server-end-point');
    if (build !== 'firefox') await eventually(user.panel.text).toContain('only once per tab');

    const forward = (request, response) =>
      secureRequest(
        { host: '127.0.0.1', port: site.port, path: request.url, headers: request.headers, ca: tls.cert },
        (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      ).end();
    const relay = await serve({ '/': forward }, { tls: makeCertificate(), host: 'relay.example.test' });
    const victim = await user.open(relay.url('/in/'));
    await eventually(victim.status).toBe('Login needed');
    await user.logIn(victim, 'alice', 'wonder');
    await eventually(victim.status).toBe('Login failed');
    expect(relay.log.at(-1)).toMatchObject({ authorization: expect.stringContaining('vkc='), status: 401 });
    await eventually(victim.text).toBe('denied');
  });

  test('a wildcard over a public suffix is refused', async () => {
    const challenge =
      'Mutual version=1, algorithm=iso-kam3-ec-p256-sha256, validation=host, auth-scope="*.test", realm="R", reason=initial';
    const site = await serve(
      {
        '/': (request, response) =>
          publicPage()(request, response.setHeader('optional-www-authenticate', challenge)),
      },
      { host: 'example.test' },
    );
    await user.open(site.url('/'));
    await eventually(user.panel.text).toContain('hosts that are not its own');
    expect(await fieldsOf(user.panel)).toEqual([]);
  });

  test('outlasts a stop of the background', async () => {
    const site = await mutualSite();
    const tab = await user.logInAt(site.url('/in/'));
    await user.stopBackground();
    await tab.go(site.url('/in/next'));
    await eventually(() => site.log.at(-1)).toMatchObject({ path: '/in/next', status: 200 });
    await eventually(tab.status).toBe(VERIFIED);
  });
});

describe.runIf(build === 'chrome-full')('the debugger', () => {
  // Each attached tab has one rule, which holds back its cookies.
  const attachedTabs = async () => (await user.rules()).flatMap(({ condition }) => condition.tabIds);
  const isAttached = (tabId) =>
    user.api('debugger.sendCommand', { tabId }, 'Page.enable').then(
      () => true,
      () => false,
    );

  test('is attached only where it is needed, until logout', async () => {
    const site = await mutualSite();
    const other = await user.open((await serve()).url('/'));
    const tab = await user.logInAt(site.url('/in/'));
    expect([await isAttached(tab.id), await isAttached(other.id), await attachedTabs()]).toEqual([
      true,
      false,
      [tab.id],
    ]);
    await user.panel.click('Log out');
    await eventually(() => isAttached(tab.id)).toBe(false);
  });

  test("fails closed when another extension's frame makes Chrome detach it", async () => {
    const site = await mutualSite();
    site.routes['/in/lure'] = publicPage('', 'no proof');
    const { base } = await addHelper(build, user.browser);
    const tab = await user.logInAt(site.url('/in/'));
    await eventually(tab.status).toBe(VERIFIED);
    await tab.page.evaluate(
      (src) => document.body.append(Object.assign(document.createElement('iframe'), { src })),
      `${base}/page.html`,
    );
    await eventually(user.panel.text).toContain('no longer lets Vestibule check this tab');
    expect([await tab.status(), await tab.fetch('lure')]).toEqual(['Login failed', 'failed']);
    expect(site.sentTo('/in/lure')).toEqual([undefined]);

    await tab.reload();
    await eventually(tab.text).toBe('denied');
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(tab.status).toBe(VERIFIED);
  });

  test('logs out and says so when the user dismisses its bar', async ({ onTestFinished }) => {
    onTestFinished(await user.showBars());
    const site = await mutualSite();
    const tab = await user.logInAt(site.url('/in/'));
    await sleep(1000);
    await user.desktop.run('xdotool', 'mousemove', '872', '115', 'click', '1');
    await eventually(user.panel.text).toContain('debugging bar was closed');
    expect(await tab.fetch('data')).toBe('failed');
    expect(site.sentTo('/in/data')).toEqual([undefined]);
  });
});

describe.runIf(!intercepts)('the standard build', () => {
  test('explains its limit on a Mutual site', async () => {
    const tab = await user.open((await mutualSite()).url('/in/'));
    await eventually(tab.text).toBe('denied');
    await eventually(user.panel.text).toContain('needs Vestibule Full');
    expect(await fieldsOf(user.panel)).toEqual([]);
  });

  test('does not fall back to Basic silently, not even with an automatic login', async () => {
    const site = await mutualSite({ also: [basic((name) => name)] });
    await user.save([
      { origin: site.origin, proxy: false, username: 'alice', password: 'wonder', automatic: true },
    ]);
    await user.open(site.url('/in/'));
    await eventually((await user.prompt()).text).toMatch(/needs Vestibule Full[\s\S]*Basic is weaker/);
    await user.caughtUp();
    expect(site.signed()).toEqual([]);
  });
});
