// Saved logins that are no plain answer to a challenge: tokens, those sent unasked, and NTLM.
import { afterEach, describe, expect, test } from 'vitest';
import { bearer, createAuth } from '../../src/kit/server/index.ts';
import { eventually, isFirefox, useBrowser, visit } from '../support/browser.js';
import { ALICE, guarded, publicPage, reply, savedLogin, serve } from '../support/site.js';

const user = useBrowser();
afterEach(() => user.emptyVault());

const TOKEN = { kind: 'token', username: '', password: 'good.token' };

test('a token that is added in the options is sent, as Try a URL says', async () => {
  const auth = createAuth({ realm: 'API', schemes: [bearer((token) => token === 'good.token' && 'robot')] });
  const site = await serve({ '/': guarded(auth.required()) });
  const options = await user.openPage('options');
  await options.click('Add login');
  await options.fill({ selector: '[name=kind][value=token]' }, true);
  const fields = {
    address: site.origin,
    password: 'good.token',
    name: 'Orders',
    automatic: true,
    try: site.url('/x'),
  };
  for (const [name, value] of Object.entries(fields)) await options.fill(name, value);
  await eventually(options.text).toContain('It gets this token');
  await options.click('Save', 'dialog');
  await eventually(() => user.entries()).toMatchObject([{ ...TOKEN, name: 'Orders' }]);
  await user.openAsMember(site.url('/x'), 'robot');
  expect(site.sentTo('/x').at(-1)).toBe('Bearer good.token');
});

describe('a login that is sent unasked', () => {
  const api = (status, header) => (request, response) =>
    request.headers.authorization === header
      ? reply(request, response, 200, 'hello alice')
      : reply(request, response, status, 'nobody');

  test.each([
    [403, TOKEN, 'Bearer good.token'],
    [404, {}, ALICE],
    [401, TOKEN, 'Bearer good.token'],
  ])(
    'opens an API that answers a guest with %i, within its path and until a logout',
    async (status, login, header) => {
      const site = await serve({ '/': api(status, header) });
      await user.save([savedLogin(site, { ...login, unasked: true, path: '/api/' })]);
      const tab = await user.openAsMember(site.url('/api/one'));
      expect([await tab.fetch('/api/two'), await tab.fetch('/other')]).toEqual([
        '200 hello alice',
        `${status} nobody`,
      ]);
      await user.panel.click('Log out');
      await eventually(tab.title).toBe('nobody');
      site.forget();
      await visit(tab, site.url('/api/three'), 'nobody');
      await user.caughtUp();
      expect(site.signed()).toEqual([]);
    },
  );

  test("goes neither with a stranger's requests nor to where a redirect leads", async () => {
    const elsewhere = await serve({}, { host: 'elsewhere.test' });
    const site = await serve(
      {
        '/': api(403, 'Bearer good.token'),
        '/away': (_request, response) => response.writeHead(302, { location: elsewhere.url('/') }).end(),
      },
      { host: 'api.test' },
    );
    const html = `<img src="${site.url('/a.gif')}"><iframe src="${site.url('/frame')}"></iframe>`;
    const stranger = await serve({ '/': publicPage(html) }, { host: 'stranger.test' });
    await user.save([savedLogin(site, { ...TOKEN, unasked: true })]);
    const tab = await user.openAsMember(site.url('/'));
    await tab.go(site.url('/away'));
    await eventually(tab.title).toBe('public');
    site.forget();
    await visit(await user.open(), stranger.url('/'), 'public');
    expect([site.sentTo('/a.gif'), site.sentTo('/frame'), elsewhere.signed()]).toEqual([
      [undefined],
      [undefined],
      [],
    ]);
  });

  test.each([
    [true, 1],
    [undefined, 0],
  ])('and is wrong is tried once at most (%s)', async (unasked, attempts) => {
    const site = await serve({ '/': api(403, 'Bearer other') });
    await user.save([savedLogin(site, { ...TOKEN, unasked })]);
    const tab = await user.open(site.url('/'));
    await eventually(user.panel.text).toContain(unasked ? 'may be wrong' : 'does not ask');
    await visit(tab, site.url('/again'), 'nobody');
    await user.caughtUp();
    expect(site.signed()).toHaveLength(attempts);
  });
});

/** The server's half of NTLM's handshake. It reads the name from the last message, and checks no hash. */
function ntlmRealm(accepts) {
  const challenge = Buffer.alloc(52);
  challenge.write('NTLMSSP\0\x02', 'latin1');
  challenge.writeUInt32LE(48, 16);
  challenge.writeUInt32LE(0x888201, 20);
  challenge.write('12345678', 24);
  // An empty list of facts about the server, without which Firefox does not go on.
  challenge.writeUInt32LE(0x40004, 40);
  challenge.writeUInt32LE(48, 44);
  const names = [];
  const route = (request, response) => {
    const message = Buffer.from(request.headers.authorization?.slice(5) ?? '', 'base64');
    if (message[8] === 3) {
      const start = message.readUInt32LE(40);
      names.push(message.toString('utf16le', start, start + message.readUInt16LE(36)));
      if (accepts) request.socket.user = names.at(-1);
    }
    if (request.socket.user) return reply(request, response, 200, `hello ${request.socket.user}`);
    response.setHeader(
      'www-authenticate',
      message[8] === 1 ? `NTLM ${challenge.toString('base64')}` : 'NTLM',
    );
    reply(request, response, 401, 'denied');
  };
  return { route, names };
}

describe('NTLM', () => {
  test('takes a saved login, and the popup says what a logout can do', async () => {
    const { route, names } = ntlmRealm(true);
    const site = await serve({ '/': route }, { host: 'intranet.test' });
    await user.save([savedLogin(site)]);
    const tab = await user.openAsMember(site.url('/'));
    await eventually(user.panel.text).toMatch(/Logged in as alice[\s\S]*connections/);
    expect(await tab.fetch('/data')).toBe('200 hello alice');
    await user.panel.click('Log out');
    await eventually(tab.status).not.toBe('Logged in');
    await user.caughtUp();
    // As the popup says, Firefox keeps a connection that is logged in.
    if (isFirefox) site.server.closeAllConnections();
    site.forget();
    names.length = 0;
    await user.open(site.url('/again'));
    await eventually(() => site.sentTo('/again').length).toBeGreaterThan(0);
    await user.caughtUp();
    expect([names, site.log.filter(({ status }) => status === 200)]).toEqual([[], []]);
  });

  test('tries a wrong saved login once', async () => {
    const { route, names } = ntlmRealm(false);
    const site = await serve({ '/': route }, { host: 'intranet.test' });
    await user.save([savedLogin(site)]);
    await user.open(site.url('/'));
    await eventually(() => user.entries()).toMatchObject([{ rejectedBy: [site.origin] }]);
    await user.caughtUp();
    expect(names).toEqual(['alice']);
  });
});
