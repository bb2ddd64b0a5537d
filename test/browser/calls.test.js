// A page that a saved login names uses it for its fetches, and no other page does.
import { afterEach, describe, expect, test } from 'vitest';
import { savedToken, serveApi } from '../support/api.js';
import { eventually, isFirefox, useBrowser, visit } from '../support/browser.js';
import { ALICE, basicHeader, basicRealm, publicPage, savedLogin, serve } from '../support/site.js';
import { sleep } from '../support/wait.js';

const user = useBrowser();
afterEach(() => user.emptyVault());

const keysAt = (api) => api.log.map(({ method, key }) => `${method} ${key}`);

async function openPage(host, html) {
  const site = await serve({ '/': publicPage(html) }, { host });
  const tab = await user.open(site.url('/'));
  await eventually(tab.title).toBe('public');
  await tab.loaded();
  await user.caughtUp();
  return { site, tab };
}

async function openNamed(front) {
  const tab = await user.open(front.url('/'));
  await eventually(tab.status).toMatch(/^Logged in/);
  await tab.loaded();
  await user.caughtUp();
  return tab;
}

async function hearCalls() {
  await user.panel.click('Does this page call an API');
  await eventually(user.panel.text).toContain('Make the call again');
  await user.caughtUp();
}

async function enter(button, fields) {
  await user.panel.click(button);
  for (const field of Object.entries(fields)) await user.panel.fill(...field);
  await user.panel.press('Enter');
  await eventually(user.panel.text).not.toContain('got 401');
  await user.caughtUp();
}

test.each([
  ['a sibling host', 'docs.example.test'],
  ['this machine', '127.0.0.1'],
])(
  'the popup names the refused call of a page on %s, and one button lets that page use the token',
  async (_, host) => {
    const api = await serveApi();
    await user.save([savedToken(api)]);
    const { site, tab } = await openPage(host);
    expect(await tab.fetch(api.url('/orders'))).toBe('401 denied');
    await eventually(user.panel.text).toContain(`This page called ${api.origin} and got 401.`);
    await user.panel.click('Let this page use Orders');
    await eventually(user.panel.text).toContain('This page uses Orders');
    await eventually(tab.status).toMatch(/^Logged in/);
    api.forget();
    const json = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' };
    expect([await tab.fetch(api.url('/orders'), json), keysAt(api)]).toEqual([
      '200 orders',
      ['OPTIONS undefined', 'POST Bearer secret'],
    ]);
    expect(await user.entries()).toMatchObject([{ pages: [site.origin], automatic: false }]);

    // Another port of the same host is another page, in this tab and in a new one.
    const other = await serve({}, { host });
    await visit(tab, other.url('/'), 'public');
    expect(await tab.fetch(api.url('/orders'))).toBe('401 denied');
    expect(await (await openPage(host)).tab.fetch(api.url('/orders'))).toBe('401 denied');
    await visit(tab, site.url('/again'), 'public');
    await eventually(() => tab.fetch(api.url('/orders'))).toBe('200 orders');
  },
);

test("the popup takes a first token for a page's refused call, and a new one in place of one that is refused", async () => {
  const api = await serveApi();
  const { site, tab } = await openPage('front.test');
  const call = () => tab.fetch(api.url('/orders'));
  await hearCalls();
  expect(await call()).toBe('401 denied');
  await enter('Add a token', { password: 'expired' });
  expect(await call()).toBe('401 denied');
  await enter('Replace the token', { password: 'Bearer secret ' });
  expect([await call(), keysAt(api)]).toEqual([
    '200 orders',
    ['GET undefined', 'GET Bearer expired', 'GET Bearer secret'],
  ]);
  expect(await user.entries()).toMatchObject([
    { origin: api.origin, password: 'secret', pages: [site.origin] },
  ]);
});

test('of two tokens for a page, the popup replaces the one that was refused, and a logout stops both', async () => {
  const api = await serveApi();
  const front = await serve({}, { host: 'front.test' });
  await user.save(
    ['One', 'Two'].map((name) => savedToken(api, { name, password: name, pages: [front.origin] })),
  );
  const tab = await openNamed(front);
  expect(await tab.fetch(api.url('/orders'))).toBe('401 denied');
  await user.panel.click('Replace the token');
  await user.panel.fill('password', 'a slip');
  await user.panel.click('Cancel');
  expect((await user.entries()).map(({ password }) => password).sort()).toEqual(['One', 'Two']);
  await user.panel.click('Replace the token');
  await eventually(user.panel.text).toContain('Save and use');
  expect(await user.panel.value('password')).toBe('');
  await user.panel.fill('password', 'secret');
  await user.panel.press('Enter');
  await eventually(() => tab.fetch(api.url('/orders'))).toBe('200 orders');
  await user.panel.click('Log out of');
  await eventually(tab.status).not.toMatch(/^Logged in/);
  await tab.fetch(api.url('/orders'));
  expect(keysAt(api).at(-1)).toBe('GET undefined');
});

// Firefox holds a page's request until the background has woken.
test.skipIf(isFirefox)(
  'the background stays awake for a named page, whose first fetch would not wait for it',
  async () => {
    const api = await serveApi();
    const [entry] = await user.save([savedToken(api, { pages: ['http://front.test'] })]);
    await user.stopBackground();
    await user.send('settings');
    // Chrome stops a background after 30 seconds with no event.
    for (const end = Date.now() + 36_000; Date.now() < end; await sleep(500))
      expect(await user.isAwake()).toBe(true);
    await user.change(entry, { pages: undefined });
    await eventually(() => user.api('alarms.get', 'watchdog')).toBeNull();
  },
);

const callingAtOnce = (...urls) =>
  publicPage(
    `<script>for (const url of ${JSON.stringify(urls)}) fetch(url).then((each) => each.text())</script>`,
  );
const savedPassword = (api, more) => savedLogin(api, { scheme: 'basic', ...more });
const BOB = { username: 'bob', password: 'builder' };

// Firefox holds the fetch.
describe.skipIf(isFirefox)('a first fetch that beats its rule', () => {
  async function beaten(token, saved, path) {
    const api = await serveApi({ token });
    const front = await serve({ '/': callingAtOnce(api.url('/first')) }, { host: 'front.test' });
    await user.save([saved(api, { pages: [front.origin] })]);
    const tab = await user.open();
    await user.caughtUp();
    const fetched = () => performance.getEntriesByType('resource').map(({ name }) => name);
    await user.whileBackgroundStalls(async () => {
      await tab.go(front.url(path));
      await eventually(() => tab.page.evaluate(fetched)).toContain(api.url('/first'));
    });
    return { api, tab };
  }

  test('is made again with the token, by one reload', async () => {
    const { api, tab } = await beaten('Bearer secret', savedToken, '/');
    await eventually(() => keysAt(api)).toEqual(['GET undefined', 'GET Bearer secret']);
    await eventually(tab.status).toMatch(/^Logged in/);
  });

  test('at an address that may work only once is reported, and is not held against the password', async () => {
    const { api, tab } = await beaten(ALICE, savedPassword, '/?code=1');
    await eventually(user.panel.text).toContain('got 401. The call went without your saved login.');
    expect(await tab.status()).toMatch(/^Login needed/);
    expect(await tab.fetch(api.url('/orders'))).toBe('200 orders');
    expect(keysAt(api)).toEqual(['GET undefined', `GET ${ALICE}`]);
  });
});

describe('a login for a pattern', () => {
  /** Opens a page that may not be reloaded. Its `call` makes a POST to the host with this first label. */
  async function openWithPattern(pattern, more = () => []) {
    const api = await serveApi({ token: ALICE });
    const at = (label) => api.origin.replace('//api.', `//${label}.`);
    const front = await serve({}, { host: 'front.test' });
    await user.save([savedPassword(api, { origin: at(pattern), pages: [front.origin] }), ...more(at)]);
    const tab = await user.open(front.url('/?code=1'));
    await eventually(tab.title).toBe('public');
    await user.caughtUp();
    const call = (label) => tab.fetch(`${at(label)}/${label}`, { method: 'POST' });
    return { api, at, front, tab, call };
  }

  test("goes with a page's first call to each host, with no reload, and to no other host or page", async () => {
    const { api, at, front, tab, call } = await openWithPattern('pr-*');
    expect([await call('pr-1'), await call('pr-2'), await call('main'), await call('a.pr-1')]).toEqual([
      '200 orders',
      '200 orders',
      '401 denied',
      '401 denied',
    ]);
    expect(api.log.map(({ key }) => key)).toEqual([ALICE, ALICE, undefined, undefined]);
    await eventually(user.panel.text).toContain(`${at('pr-*')}\n\nThis page uses alice`);
    expect(front.log).toHaveLength(1);

    await visit(tab, (await serve({}, { host: 'front.test' })).url('/'), 'public');
    expect(await tab.fetch(`${at('pr-3')}/`)).toBe('401 denied');
  });

  test('leaves out a host that is ignored or turned off, and every host for a page that is turned off', async () => {
    const ignore = (at) => [savedLogin({ origin: at('ignored') }, { ignore: true })];
    const { api, at, front, call } = await openWithPattern('*', ignore);
    await user.send('changeSettings', { mode: 'off' }, at('off'));
    for (const label of ['off', 'ignored', 'other']) await call(label);
    await eventually(user.panel.text).toContain(`${at('other')}\n\nThis page uses alice`);
    await eventually(user.panel.text).toContain(
      `${at('ignored')} and got 401. That address is set to “Use no`,
    );
    expect(await user.panel.text()).not.toContain(at('off'));
    expect(await user.panel.text()).not.toContain('Add a password');
    await user.panel.click('Add login');
    for (const field of Object.entries({ address: at('ignored'), ...BOB })) await user.panel.fill(...field);
    await user.panel.press('Enter');
    await eventually(user.panel.text).toContain('That address is set to');
    await user.panel.click('Back');
    expect(await user.entries()).toHaveLength(2);
    await user.send('changeSettings', { mode: 'off' }, front.origin);
    for (const label of ['other', 'new']) await call(label);
    expect(api.log.map(({ key }) => key)).toEqual([undefined, undefined, ALICE, undefined, undefined]);
  });

  test('has one logout for all of its hosts, here or from another tab, and one button allows it again', async () => {
    const { api, at, tab, call } = await openWithPattern('*');
    const callAll = async (...labels) => {
      await user.caughtUp();
      api.forget();
      for (const label of labels) await call(label);
      return api.log.map(({ key }) => key);
    };
    await callAll('a', 'b');
    await user.panel.click(`Log out of ${at('*')}`);
    await eventually(tab.status).not.toMatch(/^Logged in/);
    expect(await callAll('a', 'b', 'c')).toEqual([undefined, undefined, undefined]);
    await eventually(user.panel.text).toContain(`${at('a')} and 2 more hosts and got 401`);
    await user.panel.click('Let this page use alice');
    await eventually(user.panel.text).toContain('This page uses alice');
    expect(await callAll('a', 'b', 'c', 'd')).toEqual([ALICE, ALICE, ALICE, ALICE]);

    await openPage('other.test');
    await eventually(user.panel.text).toContain('Logged in to 4 sites');
    await user.panel.click('Log out of everything');
    await eventually(tab.status).not.toMatch(/^Logged in/);
    expect(await callAll('a', 'e')).toEqual([undefined, undefined]);
  });

  test('that many hosts refuse has one form, which names them all and keeps what is typed', async () => {
    const api = await serveApi();
    const at = (label) => api.origin.replace('//api.', `//${label}.`);
    const front = await serve({}, { host: 'front.test' });
    await user.save([savedToken({ origin: at('*') }, { password: 'expired', pages: [front.origin] })]);
    const tab = await user.open(front.url('/?code=1'));
    await eventually(tab.title).toBe('public');
    await user.caughtUp();
    async function callAll(labels) {
      const answers = [];
      for (const label of labels) answers.push(await tab.fetch(`${at(label)}/`));
      await user.caughtUp();
      return [...new Set(answers)];
    }
    await callAll('abcd');
    await eventually(user.panel.text).toContain(`${at('a')} and 3 more hosts and got 401`);
    await user.panel.click('Replace the token');
    await eventually(user.panel.text).toContain(`Update the saved login for ${at('*')}`);
    await user.panel.fill('password', 'secret');
    await callAll('edcba');
    await eventually(user.panel.text).toContain(`${at('a')} and 4 more hosts and got 401`);
    await user.open();
    await eventually(user.panel.text).not.toContain('got 401');
    await user.api('tabs.update', tab.id, { active: true });
    await eventually(user.panel.text).toContain('Update the saved login');
    await user.panel.click('Save and use');
    await eventually(user.panel.text).not.toContain('got 401');
    await user.caughtUp();
    expect([await callAll('abcde'), await user.entries()]).toMatchObject([
      ['200 orders'],
      [{ password: 'secret' }],
    ]);
  });

  test('is sent once to a host that refuses it, and to none after it is deleted', async () => {
    const { api, call } = await openWithPattern('*');
    api.routes['/strict'] = (request, response) =>
      basicRealm({ users: {} })(request, response.setHeader('access-control-allow-origin', '*'));
    await call('strict');
    await eventually(user.panel.text).toContain('got 401. The call carried your saved login.');
    await user.caughtUp();
    await call('strict');
    await eventually(user.panel.text).toMatch(
      /refused your saved login earlier.*Replace the password of alice/s,
    );
    await user.send('editEntries', { remove: (await user.entries()).map(({ id }) => id) });
    await call('other');
    expect([api.sentTo('/strict'), api.sentTo('/other')]).toEqual([[ALICE, undefined], [undefined]]);
  });

  test('goes with the calls that a page makes at once, with no step by the user', async () => {
    const api = await serveApi({ token: ALICE });
    const paths = ['/a', '/b', '/c', '/d'];
    const urls = paths.map((path) => api.url(path).replace('//api.', `/${path}.`));
    const front = await serve({ '/': callingAtOnce(...urls) }, { host: 'front.test' });
    await user.save([
      savedPassword(api, { origin: api.origin.replace('api.', '*.'), pages: [front.origin] }),
    ]);
    await user.open(front.url('/'));
    await eventually(() => paths.map((path) => api.sentTo(path).at(-1))).toEqual(Array(4).fill(ALICE));
    // In Chrome they may beat their rule.
    expect(front.sentTo('/').length).toBeLessThanOrEqual(isFirefox ? 1 : 2);
  });
});

test('a refused password goes out once with no other account behind it, and the popup adds and replaces one', async () => {
  const api = await serveApi({ token: ALICE });
  const { site, tab } = await openPage('front.test');
  const call = () => tab.fetch(api.url('/orders'));
  await hearCalls();
  await call();
  await enter('Add a password', { username: 'alice', password: 'wrong' });
  const [alice] = await user.entries();
  expect(alice).toMatchObject({ origin: api.origin, scheme: 'basic', pages: [site.origin] });
  await user.send('editEntries', { add: [savedPassword(api, { ...BOB, pages: [site.origin] })] });
  await call();
  await eventually(user.panel.text).toContain('got 401. The call carried your saved login.');
  await enter('Replace the password of alice', { password: 'wrong too' });
  await call();
  await eventually(user.panel.text).toContain('Let this page use bob');
  await user.caughtUp();
  await call();
  const sent = [undefined, basicHeader('alice', 'wrong'), basicHeader('alice', 'wrong too'), undefined];
  expect(api.sentTo('/orders')).toEqual(sent);
});

test('the popup gives no page the password of an account that is saved for Digest', async () => {
  const api = await serveApi({ token: ALICE });
  await user.save([savedLogin(api, { origin: api.origin.replace('api.', '*.'), scheme: 'digest' })]);
  const { tab } = await openPage('front.test');
  await hearCalls();
  await tab.fetch(api.url('/orders'));
  await eventually(user.panel.text).toContain('no saved login that this page could use');
  await user.panel.click('Add a password');
  await eventually(user.panel.text).toContain('This connection is not encrypted');
  await user.panel.fill('username', 'alice');
  await user.panel.fill('password', 'wonder');
  await user.panel.press('Enter');
  await eventually(user.panel.text).toContain('saved for a stronger method than Basic');
  expect(await tab.fetch(api.url('/orders'))).toBe('401 denied');

  // The way out that the message names.
  const editor = await user.openPage('options');
  await editor.click('Edit alice');
  await editor.fill('weaker', true);
  await editor.click('Save', 'dialog');
  await eventually(async () => (await user.entries())[0].scheme).not.toBe('digest');
  await user.api('tabs.update', tab.id, { active: true });
  await user.panel.click('Let this page use alice');
  await eventually(() => tab.fetch(api.url('/orders'))).toBe('200 orders');
});

test('the account that the user chose for a page stays chosen, and no other comes in after its logout', async () => {
  const bob = basicHeader('bob', 'builder');
  const api = await serveApi({ token: bob });
  const front = await serve({}, { host: 'front.test' });
  const [alice] = await user.save(
    [{}, BOB].map((more) => savedPassword(api, { ...more, pages: [front.origin] })),
  );
  const tab = await openNamed(front);
  const call = () => tab.fetch(api.url('/orders'));
  expect(await call()).toBe('401 denied');
  await user.panel.click('Let this page use bob');
  await eventually(call).toBe('200 orders');
  // An edit ends the pause after a refusal, as a restart does.
  await user.change(alice, { name: 'One' });
  expect(await call()).toBe('200 orders');

  await user.panel.click('Log out of');
  await eventually(tab.status).not.toMatch(/^Logged in/);
  const { id } = (await user.entries()).find(({ username }) => username === 'bob');
  await user.send('editEntries', { remove: [id] });
  await call();
  expect([keysAt(api).at(-1), front.sentTo('/').length]).toEqual(['GET undefined', 1]);
});

test("the logout beside an API also ends the browser's own login there", async () => {
  const api = await serve(
    { '/': basicRealm({ control: 'auth-style=non-modal' }) },
    { host: 'api.example.test' },
  );
  const front = await serve({}, { host: 'docs.example.test' });
  await user.save([savedPassword(api, { pages: [front.origin] })]);
  await (await user.openAsMember(api.url('/'))).close();
  const tab = await openNamed(front);
  await user.panel.click('Log out of http');
  await eventually(async () => (await user.send('tabPanel', tab.id)).logins).toEqual([]);
  await user.caughtUp();
  api.forget();
  await tab.fetch(api.url('/orders'), { credentials: 'include' });
  expect(api.sentTo('/orders')).not.toEqual([]);
  expect(api.sentTo('/orders')).not.toContain(ALICE);
});

// Chrome's rule replaces such a header at first.
test.runIf(isFirefox)(
  "a refusal of the page's own header is named so, and is not held against the password",
  async () => {
    const api = await serveApi({ token: ALICE });
    const front = await serve({}, { host: 'front.test' });
    await user.save([savedPassword(api, { pages: [front.origin] })]);
    const tab = await openNamed(front);
    await tab.fetch(api.url('/orders'), { headers: { authorization: 'Bearer own' } });
    await eventually(user.panel.text).toContain('got 401. The call had a login of its own');
    expect(await tab.fetch(api.url('/orders'))).toBe('200 orders');
  },
);

test('a 401 that the browser has answered itself is no refusal', async () => {
  const realm = basicRealm({});
  const answer = (request, response) => {
    response.setHeader('access-control-allow-origin', request.headers.origin ?? '*');
    response.setHeader('access-control-allow-credentials', 'true');
    realm(request, response);
  };
  const api = await serve({ '/': answer }, { host: 'api.example.test' });
  await user.save([savedLogin(api)]);
  const { tab } = await openPage('docs.example.test');
  await hearCalls();
  expect(await tab.fetch(api.url('/orders'), { credentials: 'include' })).toMatch(/^200/);
  await user.caughtUp();
  expect((await user.send('tabPanel', tab.id)).calls.refused).toEqual([]);
});

test('a token that is added for an address takes the place of one that it refuses', async () => {
  const api = await serveApi({ refusal: 403 });
  await user.save([
    savedToken(api, { name: undefined, password: 'expired', automatic: true, unasked: true }),
  ]);
  const { tab } = await openPage('front.test');
  await user.panel.click('Add login');
  await user.panel.fill('address', api.origin);
  await user.panel.fill('token', true);
  await user.panel.fill('password', 'secret');
  await user.panel.click('Save');
  await eventually(user.panel.text).toContain('whenever you open that address');
  await visit(tab, api.url('/orders'), 'orders');
  expect(keysAt(api)).not.toContain('GET Bearer expired');
});

test("any other page's calls are heard once the user asks, and a password is lent as Basic", async () => {
  const api = await serveApi({ token: ALICE });
  await user.save([savedLogin(api)]);
  const { tab } = await openPage('front.test');
  await hearCalls();
  expect(await tab.fetch(api.url('/orders'))).toBe('401 denied');
  await user.panel.click('Let this page use alice');
  await eventually(tab.status).toMatch(/^Logged in/);
  expect(await tab.fetch(api.url('/orders'))).toBe('200 orders');
});

test.each([
  ['X-API-Key', { field: 'x-api-key', token: 'secret', refusal: 403 }, { header: 'X-API-Key' }],
  ['Authorization: SSWS', { token: 'SSWS secret' }, { tokenScheme: 'SSWS' }],
])(
  'a token goes as %s, for a named page and a typed address, and follows no redirect',
  async (header, options, saved) => {
    const elsewhere = await serveApi({ ...options, host: 'elsewhere.test' });
    const moved = (_request, response) =>
      response.writeHead(302, { location: elsewhere.url('/'), 'access-control-allow-origin': '*' }).end();
    const api = await serveApi({ ...options, routes: { '/moved': moved } });
    const front = await serve({}, { host: 'front.test' });
    await user.save([savedToken(api, { automatic: true, unasked: true })]);
    const editor = await user.openPage('options');
    await editor.click('Edit Orders');
    await editor.fill('header', header);
    await editor.fill('pages', front.origin);
    await editor.click('Save', 'dialog');
    await eventually(() => user.entries()).toMatchObject([{ ...saved, pages: [front.origin] }]);

    const tab = await user.open(front.url('/'));
    await eventually(tab.status).toMatch(/^Logged in/);
    await tab.loaded();
    expect(await tab.fetch(api.url('/orders'))).toBe('200 orders');
    await tab.fetch(api.url('/moved'));
    await visit(tab, api.url('/orders'), 'orders');
    await tab.go(api.url('/moved'));
    await eventually(tab.title).toBe('denied');
    expect(keysAt(elsewhere)).toEqual(['GET undefined', 'GET undefined']);
  },
);

test('two tokens with no name are told apart by their addresses', async () => {
  const api = await serveApi();
  const pattern = api.origin.replace('//api.', '//*.');
  await user.save(
    [api.origin, pattern].map((origin) =>
      savedToken({ origin }, { name: undefined, password: origin === pattern ? 'secret' : 'other' }),
    ),
  );
  const { tab } = await openPage('docs.example.test');
  expect(await tab.fetch(api.url('/orders'))).toBe('401 denied');
  await user.panel.click(`Let this page use the saved token ${pattern}`);
  await eventually(() => tab.fetch(api.url('/orders'))).toBe('200 orders');
  expect(keysAt(api)).not.toContain('GET Bearer other');
});

test("a named page's frame, a logout and a lock get no token", async () => {
  const api = await serveApi();
  const advert = await serve(
    { '/': publicPage(`<script>onmessage = () => fetch('${api.url('/by-frame')}')</script>`) },
    { host: 'advert.test' },
  );
  const front = await serve(
    { '/': publicPage(`<iframe src="${advert.url('/')}"></iframe>`) },
    { host: 'front.test' },
  );
  await user.save([savedToken(api, { pages: [front.origin] })]);
  await user.send('setPassphrase', 'correct horse');
  const tab = await user.open(front.url('/'));
  await eventually(tab.status).toMatch(/^Logged in/);
  await tab.loaded();
  await tab.page.evaluate(() => frames[0].postMessage('', '*'));
  await eventually(() => api.sentTo('/by-frame')).toEqual([undefined]);
  const call = () => tab.fetch(api.url('/orders'));
  expect(await call()).toBe('200 orders');

  await user.send('lock');
  await eventually(tab.status).not.toMatch(/^Logged in/);
  expect(await call()).toBe('401 denied');
  await user.send('unlock', 'correct horse');
  expect(await call()).toBe('200 orders');

  await user.panel.click('Log out of');
  await eventually(tab.status).not.toMatch(/^Logged in/);
  expect(await call()).toBe('401 denied');
  await user.panel.click('Let this page use Orders');
  await eventually(call).toBe('200 orders');
});

test("the user's idle time also ends a page's use of a token", async () => {
  const api = await serveApi();
  const front = await serve({}, { host: 'front.test' });
  const tokens = await user.save(
    ['One', 'Two'].map((name) => savedToken(api, { name, pages: [front.origin] })),
  );
  await user.send('changeSettings', { idleMinutes: 1 / 60 }, api.origin);
  const tab = await openNamed(front);
  expect(await tab.fetch(api.url('/orders'))).toBe('200 orders');
  await eventually(tab.status).not.toMatch(/^Logged in/);
  expect(await tab.fetch(api.url('/orders'))).toBe('401 denied');
  await user.send('editEntries', { remove: [tokens[0].id] });
  expect(await tab.fetch(api.url('/orders'))).toBe('401 denied');
});
