import { afterEach, expect, test } from 'vitest';
import { createRequests } from '../../../../../src/extension/vault/sync/requests.ts';
import { digestRealm } from '../../../../support/digest-realm.js';
import { closeSites, serve } from '../../../../support/site.js';

afterEach(closeSites);

async function requestsTo(realm, more) {
  const { send, scheme } = createRequests(fetch, {
    url: (await serve({ '/': realm })).url('/file'),
    username: 'alice',
    password: 'wonder',
    ...more,
  });
  return { scheme, get: async () => (await send({ method: 'GET' })).status };
}

test.each([true, false])('a new Digest nonce is followed (stale said: %s)', async (saysStale) => {
  const realm = digestRealm({ saysStale });
  const { get } = await requestsTo(realm);
  await get();
  realm.expireNonces();
  expect([await get(), realm.outcomes]).toEqual([200, ['none', 'ok', 'stale', 'ok']]);
});

test('a wrong Digest password is sent once', async () => {
  const realm = digestRealm();
  await expect((await requestsTo(realm, { password: 'wrong' })).get()).rejects.toThrow('syncLogin');
  expect(realm.outcomes).toEqual(['none', 'wrong']);
});

test('a server that goes from Basic to Digest is followed', async () => {
  const { get, scheme } = await requestsTo(digestRealm(), { scheme: 'basic' });
  expect([await get(), scheme()]).toEqual([200, 'digest']);
});

test('an answer past the limit is refused before it is read', async () => {
  const { get } = await requestsTo((_request, response) =>
    response.writeHead(200, { 'content-length': 2e8 }).write('{'),
  );
  await expect(get()).rejects.toThrow('syncForeign');
});
