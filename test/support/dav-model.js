// A WebDAV server of one file that can be made to misbehave, and browsers' vaults that sync through it.
import { importKey } from '../../src/vault/envelope.ts';
import { createSync } from '../../src/vault/sync/sync.ts';
import { createVault } from '../../src/vault/vault.ts';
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

  function answer(url, { method, headers, body }) {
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
    server.log.push(`${init.method} ${status}`);
    return new Response(body, { status, headers });
  };
  return server;
}

const DEVICE_KEY = await importKey(new Uint8Array(32));

function storageOn(items) {
  return {
    get: async (keys) => structuredClone(Object.fromEntries([keys].flat().map((key) => [key, items[key]]))),
    set: async (more) => void Object.assign(items, structuredClone(more)),
    remove: async (keys) => void [keys].flat().map((key) => delete items[key]),
  };
}

export function modelDevice(server) {
  const device = { stored: {}, time: 1000, allowed: true };
  const common = {
    lasting: storageOn(device.stored),
    now: () => device.time,
    changed() {},
    failed(_where, error) {
      throw error;
    },
  };
  const nothing = () => {};
  const vault = createVault({
    ...{ ...common, session: storageOn({}), deviceKey: async () => DEVICE_KEY },
    ...{ wakeAt: nothing, later: nothing, locked: nothing, touched: nothing },
  });
  const sync = createSync({
    ...{ ...common, vault, fetch: server.fetch, pause: async () => {} },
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
      await vault.put([{ origin: 'https://a.test', proxy: false, automatic: false, username, password }]);
    },
    logins: async () =>
      (await vault.list()).map(({ username, password }) => `${username}:${password}`).sort(),
  });
}
