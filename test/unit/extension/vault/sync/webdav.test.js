import { afterEach, describe, expect, test, vi } from 'vitest';
import { createRemote } from '../../../../../src/extension/vault/sync/webdav.ts';
import { FORM, modelDevice } from '../../../../support/dav-model.js';
import { ALICE, basicRealm, closeSites, serve } from '../../../../support/site.js';

afterEach(closeSites);

const FILE = '{"format":"vestibule-sync"}';
const remoteAt = (url, fetch = globalThis.fetch) =>
  createRemote({ fetch, pause: async () => {} }, { url, username: 'alice', password: 'wonder' });
const behindLogin = (member) => serve({ '/': basicRealm({ member }) });
const accepted = ({ log }) =>
  log.filter(({ status }) => status !== 401).map(({ method, path, status }) => `${method} ${path} ${status}`);

/** A server with the folder /dav/. It answers `missing` for anything in a folder that it lacks. */
function folders(missing) {
  const known = new Set(['/dav/']);
  return ({ method, url }, response) => {
    if (method === 'GET') return response.writeHead(404).end();
    if (known.has(url)) return response.writeHead(405).end();
    if (!known.has(url.replace(/[^/]+\/?$/, ''))) return response.writeHead(missing).end();
    if (method === 'MKCOL') known.add(url);
    response.writeHead(201).end();
  };
}

test.each([403, 404, 409, 500])('missing folders are made where the server says %i', async (missing) => {
  const site = await behindLogin(folders(missing));
  expect(await remoteAt(site.url('/dav/a/b/file')).write(FILE, 'missing')).toBe(true);
  expect(accepted(site).slice(-3)).toEqual([
    'MKCOL /dav/a/ 201',
    'MKCOL /dav/a/b/ 201',
    'PUT /dav/a/b/file 201',
  ]);
});

describe('the preview', () => {
  const preview = (site, path) => modelDevice({ fetch }).sync.preview({ ...FORM, address: site.url(path) });

  test('does not take a wrong address for a folder with no file yet', async () => {
    await expect(preview(await behindLogin(folders(404)), '/files/alice')).rejects.toThrow('syncNoWebdav');
  });

  test('tries the password where anybody may read', async () => {
    const realm = basicRealm({ users: {} });
    const site = await serve({
      '/': (request, response) =>
        request.method === 'GET' ? response.writeHead(404).end() : realm(request, response),
    });
    await expect(preview(site, '/dav')).rejects.toThrow('syncLogin');
  });

  test('deletes what it wrote', async () => {
    const site = await behindLogin(folders(404));
    expect(await preview(site, '/dav')).toMatchObject({ isNew: true });
    const [put, removal] = site.log.slice(-2);
    expect([put.method, removal.method, removal.path]).toEqual(['PUT', 'DELETE', put.path]);
  });
});

describe('a redirect to other storage', () => {
  async function readVia(answer) {
    const storage = await serve({ '/': answer });
    const site = await behindLogin((_, response) =>
      response.writeHead(302, { location: storage.url('/signed') }).end(),
    );
    const stored = await remoteAt(site.url('/file'))
      .read()
      .catch(({ code }) => code);
    expect([site.sentTo('/file').at(-1), storage.sentTo('/signed')]).toEqual([ALICE, [undefined]]);
    return stored;
  }

  test("is followed with no login, and that storage's ETag is not used", async () => {
    expect(await readVia((_, response) => response.writeHead(200, { etag: '"x"' }).end(FILE))).toEqual({
      is: 'file',
      text: FILE,
    });
  });

  test.each([
    ['a challenge', basicRealm()],
    ['a login page', (_, response) => response.end('<form>')],
    ['a 404', (_, response) => response.writeHead(404).end()],
  ])('that leads to %s says nothing of the file', async (_, answer) => {
    expect(await readVia(answer)).toBe('syncRedirect');
  });
});

test.each([
  [425, 2, 'file'],
  [423, 2, 'file'],
  [425, 99, 'syncBusy'],
])('a read that gets %i %i times gives %s', async (status, times, outcome) => {
  let reads = 0;
  const fetch = async () => new Response(FILE, { status: ++reads > times ? 200 : status });
  const stored = await remoteAt('https://a.test/file', fetch)
    .read()
    .catch(({ code }) => ({ is: code }));
  expect([stored.is, reads]).toEqual([outcome, Math.min(times + 1, 5)]);
});

describe('on a slow line', () => {
  afterEach(() => vi.useRealTimers());

  async function outcomeOf(work) {
    const outcome = work.catch(({ code }) => code);
    await vi.runAllTimersAsync();
    return outcome;
  }
  const after = (seconds, signal) =>
    new Promise((resolve, reject) => {
      setTimeout(resolve, seconds * 1000);
      signal.addEventListener('abort', reject);
    });

  test.each([
    [20, { is: 'file', text: 'x'.repeat(10) }],
    [26, 'syncSlow'],
  ])('a download of ten parts, %i seconds apart, gives %j', async (gap, outcome) => {
    vi.useFakeTimers();
    let parts = 0;
    const fetch = async (_url, { signal }) =>
      new Response(
        new ReadableStream({
          pull: (stream) =>
            after(gap, signal).then(() => (parts++ < 10 ? stream.enqueue(Buffer.from('x')) : stream.close())),
        }),
      );
    expect(await outcomeOf(remoteAt('https://a.test/file', fetch).read())).toEqual(outcome);
  });

  test.each([
    [3_000_000, true],
    [1000, 'syncSlow'],
  ])('an upload of %i bytes that takes five minutes gives %j', async (size, outcome) => {
    vi.useFakeTimers();
    const fetch = (_url, { signal }) => after(300, signal).then(() => new Response(null, { status: 204 }));
    expect(await outcomeOf(remoteAt('https://a.test/file', fetch).write('x'.repeat(size), {}))).toBe(outcome);
  });
});

test.each([
  ['http://nas.local/file', 'syncOfflineHttp'],
  ['http://127.0.0.1/file', 'syncOffline'],
  ['https://nas.local/file', 'syncOffline'],
])('a request for %s that fails is named %s', async (url, code) => {
  await expect(remoteAt(url, () => Promise.reject(new TypeError())).read()).rejects.toMatchObject({ code });
});
