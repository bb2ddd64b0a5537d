// A WebDAV server of one file that can be made to misbehave, and browsers' vaults that sync through it.
import { createSync } from '../../src/extension/vault/sync/sync.ts';
import { changing } from './copies.js';
import { draft, profile } from './profile.js';
import { ALICE } from './site.js';

export const FORM = {
  address: 'https://dav.test/home',
  username: 'alice',
  password: 'wonder',
  passphrase: 'four random words',
};

/** `before(method)` may answer a request itself, or do something first. */
export function modelServer() {
  const server = { text: undefined, version: 0, log: [], aside: [], checksConditions: true, losesWrites: 0 };
  server.etag = () => `"${server.version}"`;
  server.put = (text) => Object.assign(server, { text, version: server.version + 1 });

  function answer(url, { method, ...request }) {
    const [headers, body] = [Object.fromEntries(request.headers), Buffer.from(request.body ?? '').toString()];
    const { text } = server;
    if (headers.authorization !== ALICE) return [401, null, { 'www-authenticate': 'Basic realm="DAV"' }];
    if (url.includes('.test-')) return [204];
    if (method === 'GET' && text === undefined) return [404];
    if (method === 'GET')
      return headers['if-none-match'] === server.etag()
        ? [304]
        : [200, text, { etag: (server.shown ?? String)(server.etag()) }];
    if (method === 'MOVE') return [server.aside.push(text) && server.put(undefined) && 201];
    const holds = headers['if-none-match']
      ? text === undefined
      : (headers['if-match'] ?? server.etag()) === server.etag();
    if (server.checksConditions && !holds) return [412];
    if (server.losesWrites > 0) server.losesWrites--;
    else server.put(body);
    return [204];
  }

  server.fetch = async (url, init) => {
    const [status, body, headers] = (await server.before?.(init)) ?? answer(url, init);
    // Each sync asks once with no login, to learn the challenge.
    if (init.headers.has('authorization')) server.log.push(`${init.method} ${status}`);
    return new Response(body, { status, headers });
  };
  return server;
}

export function modelDevice(server, stored = {}) {
  const device = Object.assign(profile(stored), { stored, time: 1000, allowed: true });
  const vault = device.open();
  // Whatever is asked of the vault later waits for this.
  void vault.declineProtection();
  const sync = createSync({
    vault,
    lasting: device.area('lasting'),
    now: () => device.time,
    fetch: server.fetch,
    pause: async () => {},
    changed() {},
    failed(_where, error) {
      throw error;
    },
    takeIn: async (shared) => (await vault.takeIn(shared)).contents,
    isAllowed: async () => device.allowed,
  });
  return Object.assign(device, {
    vault,
    sync,
    /** Syncs, and gives the problem, if any. */
    run: (isAsked = true) => sync.run(isAsked).then(async () => (await sync.status())?.failure?.problem),
    async save(username, password) {
      device.time++;
      const seen = (await vault.list()).find((entry) => entry.username === username);
      await vault.edit(seen ? changing(seen, { password }) : { add: [draft({ username, password })] });
    },
    logins: async () =>
      (await vault.list()).map(({ username, password }) => `${username}:${password}`).sort(),
  });
}
