// Browsers with no extension at the gate, in front of Fossil.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { find } from '../../src/tools/scripts/programs.js';
import { build, eventually, isFirefox } from '../support/browser.js';
import { startDesktop } from '../support/desktop.js';
import { startApp } from '../support/echo-app.js';
import { inFirefoxWindow, startBare } from '../support/extension.js';
import { waitFor } from '../support/wait.js';
import { gateWithApp, runGate } from './gate.js';
import { freePort, startProgram } from './servers.js';

const dir = mkdtempSync(join(tmpdir(), 'vestibule-visitors-'));
let desktop;
let browser;
let page;
let fossil;
let upstream;

beforeAll(async () => {
  const options = { cwd: dir, env: { ...process.env, FOSSIL_HOME: dir, USER: 'alice' } };
  execFileSync(find('fossil'), ['init', '--project-name', 'Team notes', 'notes.fossil'], options);
  const port = await freePort();
  upstream = `http://127.0.0.1:${port}`;
  fossil = await startProgram(
    find('fossil'),
    ['server', '--nojail', '--port', `127.0.0.1:${port}`, 'notes.fossil'],
    port,
    options,
  );
  desktop = await startDesktop();
  const prefs = { 'network.auth.confirmAuth.enabled': false };
  browser = await startBare(build, { headless: false, thrifty: true, env: desktop.env, prefs });
  page = await browser.newPage();
});
afterAll(async () => {
  await browser?.close();
  desktop?.stop();
  await fossil?.stop();
  rmSync(dir, { recursive: true, force: true });
});

const shows = (text) => eventually(() => page.evaluate(() => document.body.innerText)).toContain(text);
const click = async (label) =>
  (
    await page.waitForSelector(`::-p-xpath(//*[self::a or self::button][.="${label}"])`, { visible: true })
  ).click();

const FIREFOX_DIALOG =
  'gBrowser.getTabDialogBox(gBrowser.selectedBrowser).getTabDialogManager()._topDialog?._frame.contentDocument';

/** Types into the browser's own dialog. */
async function answerDialog() {
  await waitFor("the browser's dialog", async () =>
    isFirefox
      ? inFirefoxWindow(
          browser,
          `${FIREFOX_DIALOG}?.hasFocus() && ${FIREFOX_DIALOG}.activeElement.id === "loginTextbox"`,
        )
      : // Chromium shows a blank page behind its dialog, which takes the keyboard from that page.
        page.evaluate(() => document.body.innerText === '' && !document.hasFocus()),
  );
  await desktop.type('alice');
  await desktop.press('Tab');
  await desktop.type('wonder');
  // Firefox ignores Enter for a moment after the dialog has opened.
  const isReady = `!${FIREFOX_DIALOG}.querySelector('dialog').getButton('accept').disabled`;
  if (isFirefox) await waitFor("the dialog's button", () => inFirefoxWindow(browser, isReady));
  await desktop.press('Return');
}

test.each([
  ['Basic', {}],
  ['Digest', { users: undefined, digestUsers: 'members.htdigest' }],
])('with %s, a guest logs in, out and in again', async (scheme, files) => {
  const gate = await runGate({
    upstream,
    optional: true,
    paths: [{ path: '/wiki', users: ['root'] }],
    ...files,
  });
  onTestFinished(gate.stop);
  const origin = `http://example.test:${gate.port}`;
  await page.goto(`${origin}/timeline`);
  await shows('Team notes');

  page.goto(`${origin}/.login?next=/wiki`).catch(() => {});
  await answerDialog();
  await shows('This page is not for your account');
  await click('Log out');
  await shows('You are logged out');
  const offer = () =>
    page.evaluate(async () =>
      (await fetch('/timeline', { cache: 'no-store' })).headers.get('optional-www-authenticate'),
    );
  expect(await offer()).toContain(scheme);

  await click('Log in again');
  await answerDialog();
  await shows('Team notes');
  expect(await offer()).toBeNull();
  expect(gate.log()).not.toMatch(/refused|limited/);
});

test("where everybody logs in, the owner's goodbye page follows, and the next page asks again", async () => {
  const { app, gate } = await gateWithApp({
    control: { locationWhenLogout: '/bye' },
    paths: [{ path: '/bye', access: 'public' }],
  });
  const origin = `http://example.test:${gate.port}`;
  // A page that the browser would otherwise show from its cache.
  app.routes['/deep/page'] = (response) =>
    response
      .writeHead(200, { 'content-type': 'text/html', 'cache-control': 'max-age=600' })
      .end('For members');
  page.goto(`${origin}/deep/page`).catch(() => {});
  await answerDialog();
  await shows('For members');
  await page.goto(`${origin}/.logout`).catch(() => {});
  await shows('"url":"/bye"');
  page.goto(`${origin}/deep/page`).catch(() => {});
  await answerDialog();
  await shows('For members');
  const pages = app.seen.filter(({ url }) => url !== '/favicon.ico');
  expect(pages.map(({ url, headers }) => [url, headers['remote-user']])).toEqual([
    ['/deep/page', 'alice'],
    ['/bye', undefined],
    ['/deep/page', 'alice'],
  ]);
});

test("after a logout, Back does not show the member's page", async () => {
  const { app, gate } = await gateWithApp();
  app.routes['/page'] = (response) =>
    response
      .writeHead(200, { 'content-type': 'text/html', 'cache-control': 'no-cache' })
      .end('For members <a href="/.logout">Leave</a>');
  page.goto(`http://example.test:${gate.port}/page`).catch(() => {});
  await answerDialog();
  await click('Leave');
  await shows('You are logged out');
  page.goBack().catch(() => {});
  await answerDialog();
  await shows('For members');
  expect(app.seen.filter(({ url }) => url === '/page')).toHaveLength(2);
});

test("another port's page cannot post, open a WebSocket or log out as the member", async () => {
  const [{ app, gate }, other] = [await gateWithApp(), await startApp()];
  onTestFinished(other.stop);
  const origin = `http://example.test:${gate.port}`;
  const form = (response) =>
    response
      .writeHead(200, { 'content-type': 'text/html' })
      .end(
        `<form method="post" action="${origin}/save"><button>Send</button></form><a href="${origin}/.logout">Leave</a>`,
      );
  app.routes['/'] = form;
  other.routes['/'] = form;
  const openSocket = () =>
    page.evaluate(
      (url) =>
        new Promise((done) =>
          Object.assign(new WebSocket(url), { onopen: () => done('open'), onerror: () => done('refused') }),
        ),
      `ws://example.test:${gate.port}/socket`,
    );
  page.goto(origin).catch(() => {});
  await answerDialog();
  await shows('Leave');

  await page.goto(`http://example.test:${other.port}`);
  expect(await openSocket()).toBe('refused');
  await click('Send');
  await shows('Another site sent this request');
  await page.goto(`http://example.test:${other.port}`);
  await click('Leave');
  await shows('Log out?');
  expect(app.seen.filter(({ url }) => /save|socket/.test(url))).toEqual([]);

  await page.goto(origin);
  expect(await openSocket()).toBe('open');
  await click('Send');
  await shows('"remote-user":"alice"');
});
