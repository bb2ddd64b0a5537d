// A saved login starts by itself only in a visit that the user began, or for a page that it names.
import { afterEach, describe, expect, test } from 'vitest';
import { eventually, useBrowser, visit } from '../support/browser.js';
import { digestRealm } from '../support/digest-realm.js';
import { ALICE, basicRealm, publicPage, reply, savedLogin, serve } from '../support/site.js';

const user = useBrowser();
afterEach(() => user.emptyVault());

const script = (code) => `<script>${code}</script>`;
const redirect = (location) => (_request, response) => response.writeHead(302, { location }).end();
const sandboxed = (html) => (request, response) => {
  response.setHeader(
    'content-security-policy',
    'sandbox allow-scripts allow-popups allow-popups-to-escape-sandbox',
  );
  reply(request, response, 200, 'public', html);
};
const button = (code) => `<button style="position: fixed; inset: 0" onclick="${code}">Go</button>`;
const form = (url, target) =>
  `<form method=post action="${url}" target="${target}"><input name=dns value=evil></form>`;

/** A router whose open pages go on to a protected one by themselves. */
async function router(more, entry) {
  const site = await serve(
    {
      '/': basicRealm(more),
      '/open': publicPage(script("location = '/reboot'")),
      '/redirects': redirect('/reboot'),
      '/opens': publicPage(button("window.open('/reboot')")),
      '/fetches': publicPage(script("fetch('/reboot').finally(() => { document.title = 'done'; })")),
    },
    { host: 'router.test' },
  );
  await user.save([savedLogin(site, entry)]);
  return site;
}

const stranger = (page) =>
  serve({ '/': typeof page === 'string' ? publicPage(page) : page }, { host: 'evil.test' });

/** The driver cannot take hold of a new tab whose page is waiting for the prompt. */
async function start(url) {
  const tab = await user.open();
  await tab.go(url);
  return tab;
}

async function openAndClick(url, { clicks }) {
  const tab = await start(url);
  if (!clicks) return tab;
  await eventually(tab.title).toBe('public');
  await tab.loaded();
  await tab.page.mouse.click(100, 100);
  return tab;
}

describe('a stranger sets off no saved login', () => {
  test.each([
    ['by setting location', (site) => script(`location = '${site.url('/reboot')}'`)],
    ['by a form', (site) => form(site.url('/reboot'), '_self') + script('document.forms[0].submit()')],
    ['by a redirect', (site) => redirect(site.url('/reboot'))],
    [
      'by a popup',
      (site) => button(`window.open('${site.url('/reboot')}', '', 'noopener,noreferrer')`),
      true,
    ],
    [
      'by a form in a new tab',
      (site) => form(site.url('/reboot'), '_blank') + button('document.forms[0].submit()'),
      true,
    ],
    ["by the site's own script", (site) => script(`location = '${site.url('/open')}'`)],
    ["by the site's own redirect", (site) => script(`location = '${site.url('/redirects')}'`)],
    [
      "by the site's own script in a new tab",
      (site) => button(`window.open('${site.url('/open')}', '', 'noopener')`),
      true,
    ],
  ])('%s', async (_how, pageFor, clicks = false) => {
    const site = await router();
    await openAndClick((await stranger(pageFor(site))).url('/'), { clicks });
    await eventually((await user.prompt()).text).toMatch(
      /A page of http:\/\/evil.test:\d+ sent you here[\s\S]*Log in as alice/,
    );
    expect(site.signed()).toEqual([]);
  });

  test.each([
    ['in its tab', (url) => script(`location = '${url}'`), false],
    ['in a new tab', (url) => button(`window.open('${url}', '', 'noopener')`), true],
  ])('from a sandbox, %s', async (_where, htmlFor, clicks) => {
    const site = await router();
    await openAndClick((await stranger(sandboxed(htmlFor(site.url('/reboot'))))).url('/'), { clicks });
    const prompt = await user.prompt();
    await eventually(prompt.text).toContain('Another page sent you here');
    expect([site.signed(), site.log.filter(({ cookie }) => cookie)]).toEqual([[], []]);
    expect(await prompt.text()).not.toContain('Always let');
  });

  test("by a window that the site's own page opens, after the background has slept", async () => {
    const site = await router();
    const tab = await start((await stranger(script(`location = '${site.url('/opens')}'`))).url('/'));
    await eventually(tab.url).toBe(site.url('/opens'));
    await tab.loaded();
    await user.caughtUp();
    await user.stopBackground();
    await tab.page.mouse.click(100, 100);
    await eventually((await user.prompt()).text).toContain('evil.test');
    expect(site.signed()).toEqual([]);
  });

  test("by the site's own fetch", async () => {
    const site = await router();
    const tab = await start((await stranger(script(`location = '${site.url('/fetches')}'`))).url('/'));
    await eventually(tab.title).toBe('done');
    await eventually(tab.status).toBe('Login needed');
    expect(site.signed()).toEqual([]);
  });

  test('by the place to which the site sends a guest', async () => {
    const control = (request) => request.url === '/' && 'location-when-unauthenticated="/reboot"';
    const site = await router({ control });
    await start((await stranger(script(`location = '${site.url('/')}'`))).url('/'));
    await eventually((await user.prompt()).text).toContain('evil.test');
    expect([site.sentTo('/reboot').length > 0, site.signed()]).toEqual([true, []]);
  });

  test('that is for a range of addresses, or optional', async () => {
    const site = await serve({ '/': basicRealm({ optional: true }) });
    await user.save([savedLogin({ origin: 'http://127.0.0.0/24:*' })]);
    const tab = await start((await stranger(redirect(site.url('/')))).url('/'));
    await eventually(tab.status).toBe('Login offered');
    await user.caughtUp();
    expect([await tab.title(), site.signed()]).toEqual(['guest', []]);
  });

  test('by an unlock', async () => {
    const site = await router();
    await user.send('setPassphrase', 'correct horse');
    await user.send('lock');
    await start(
      (await stranger(form(site.url('/reboot'), '_self') + script('document.forms[0].submit()'))).url('/'),
    );
    const prompt = await user.prompt();
    await prompt.fill('passphrase', 'correct horse');
    await prompt.click('Unlock');
    await eventually(async () => (await user.prompt()).text()).toContain('sent you here');
    expect(site.signed()).toEqual([]);
  });
});

describe('the user starts a saved login', () => {
  test("by an address that is typed over another site's page", async () => {
    const site = await router();
    const hide = await user.showBars();
    const tab = await start((await stranger('')).url('/'));
    await eventually(tab.title).toBe('public');
    await tab.loaded();
    await user.typeAddress(tab, site.url('/open'));
    await user.desktop.press('Return');
    await eventually(tab.title).toBe('hello alice');
    await user.send('logOutOfEverything');

    const other = await router({ realm: 'Other' });
    await visit(tab, (await stranger('')).url('/'), 'public');
    await user.typeAddress(tab, other.url('/typed'));
    await user.desktop.press('Return');
    await eventually(tab.title).toBe('hello alice');
    await hide();
    expect([await user.promptCount(), other.log.filter(({ cookie }) => cookie)]).toEqual([0, []]);
  });

  test("by a window that the site's page opens in the user's own visit", async () => {
    const site = await router();
    await openAndClick(site.url('/opens'), { clicks: true });
    await eventually(() => site.sentTo('/reboot')).toContain(ALICE);
  });

  test('by a tab that the browser brings back', async () => {
    const site = await router({ control: 'auth-style=non-modal' });
    const tab = await start((await stranger(script(`location = '${site.url('/page')}'`))).url('/'));
    await eventually(tab.status).toBe('Login needed');
    await tab.loaded();
    await tab.reload();
    await user.caughtUp();
    expect(site.signed()).toEqual([]);
    await user.api('tabs.duplicate', tab.id);
    await eventually(() => site.sentTo('/page')).toContain(ALICE);
  });

  test("by one Enter after another site's link, and by none once that site is allowed", async () => {
    const hosts = ['pr-1', 'pr-2', 'pr-3'].map((name) => `${name}.preview.test`);
    const sites = await Promise.all(hosts.map((host) => serve({ '/': basicRealm() }, { host })));
    await user.save([savedLogin({ origin: 'http://*.preview.test:*' })]);
    const review = await serve(
      { '/': publicPage(script('location = location.hash.slice(1)')) },
      { host: 'review.test' },
    );
    const follow = (site) => start(review.url(`/#${site.url('/')}`));

    const first = await follow(sites[0]);
    const prompt = await user.prompt();
    await eventually(prompt.text).toContain('Log in as alice');
    await eventually(() =>
      prompt.evaluate(() => document.hasFocus() && document.activeElement.textContent),
    ).toBe('Log in as alice');
    await user.desktop.press('Return');
    await eventually(first.title).toBe('hello alice');
    await eventually(user.promptCount).toBe(0);
    expect((await user.entries())[0].pages).toBeUndefined();

    const second = await follow(sites[1]);
    await (await user.prompt()).fill('allow', true);
    await (await user.prompt()).press('Enter');
    await eventually(second.title).toBe('hello alice');
    await eventually((await follow(sites[2])).title).toBe('hello alice');
    expect(await user.entries()).toMatchObject([{ pages: [review.origin] }]);
  });

  test("but not by a stranger who goes through an allowed site's redirect", async () => {
    const site = await serve({ '/': basicRealm() }, { host: 'router.test' });
    const allowed = await serve({ '/': redirect(site.url('/reboot')) }, { host: 'review.test' });
    await user.save([savedLogin(site, { pages: [allowed.origin] })]);
    await start((await stranger(script(`location = '${allowed.url('/')}'`))).url('/'));
    await eventually((await user.prompt()).text).toMatch(/A page of http:\/\/evil.test:\d+ sent/);
    expect(site.signed()).toEqual([]);
  });
});

test('a password that has gone by Digest on one host of a pattern does not go as Basic to another', async () => {
  const good = await serve({ '/': digestRealm() }, { host: 'pr-1.preview.test' });
  const bad = await serve({ '/': basicRealm() }, { host: 'pr-666.preview.test' });
  await user.save([savedLogin({ origin: 'http://*.preview.test:*' })]);
  await user.openAsMember(good.url('/'));
  await eventually(() => user.entries()).toMatchObject([{ scheme: 'digest' }]);
  await start(bad.url('/'));
  await eventually((await user.prompt()).text).toContain('weaker');
  expect(bad.signed()).toEqual([]);
});
