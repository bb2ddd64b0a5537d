import { basicRealm, serve } from './site.js';

export const syncForm = (address) => ({
  address,
  username: 'alice',
  password: 'wonder',
  passphrase: 'four random words here',
});

/** Opens the options' page for sync, and sends its form. */
export async function fillSyncForm(options, address, more) {
  await options.click('Sync');
  for (const [name, value] of Object.entries({ ...syncForm(address), ...more }))
    await options.fill(name, value);
  await options.click('Continue');
}

/** A server of one file behind Basic, for tests that need its log or its faults. `status` answers each PUT. */
export async function serveSyncFile(options) {
  const dav = { text: undefined, version: 0, status: 204, users: { alice: 'wonder' } };
  function member({ method, url, body, headers }, response) {
    if (url.includes('.test-')) return response.writeHead(204).end();
    const etag = `"${dav.version}"`;
    if (method === 'PUT' && dav.status === 204) Object.assign(dav, { text: body, version: dav.version + 1 });
    if (method === 'MOVE') dav.text = undefined;
    response.setHeader('set-cookie', 'session=alice');
    if (method !== 'GET') response.writeHead(dav.status).end();
    else if (dav.text === undefined) response.writeHead(404).end();
    else if (headers['if-none-match'] === etag) response.writeHead(304).end();
    else response.writeHead(200, { etag }).end(dav.text);
  }
  const site = await serve(
    {
      '/': basicRealm({ control: 'auth-style=non-modal' }),
      '/dav/': basicRealm({ member, users: dav.users }),
    },
    options,
  );
  return Object.assign(dav, { site, address: site.url('/dav') });
}
