// Wherever curl logs in, the client does.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterEach, expect, test } from 'vitest';
import { createFetch } from '../../../src/kit/client/index.ts';
import { find } from '../../../src/tools/scripts/programs.js';
import { digestRealm } from '../../support/digest-realm.js';
import { basicRealm, closeSites, serve } from '../../support/site.js';

afterEach(closeSites);

/** A realm whose challenge is written in another way. */
const writing = (realm, rewrite) => (request, response) => {
  const set = response.setHeader.bind(response);
  response.setHeader = (name, value) => set(name, name === 'www-authenticate' ? rewrite(value) : value);
  realm(request, response);
};
const closing = (realm) => (request, response) => realm(request, response.setHeader('connection', 'close'));
const needingLength = (realm) => (request, response) =>
  request.headers.authorization && !request.headers['content-length']
    ? response.writeHead(411).end()
    : realm(request, response);
const needingCookie = (realm) => (request, response) => {
  if (request.headers.cookie !== 'sid=1') {
    delete request.headers.authorization;
    response.setHeader('set-cookie', 'sid=1; Path=/');
  }
  realm(request, response);
};

test.each([
  ['Basic with no realm', writing(basicRealm(), () => 'Basic')],
  ['Basic in capitals, unquoted', writing(basicRealm(), () => 'BASIC REALM=router')],
  ['Digest with no qop', digestRealm({ qop: false })],
  ['Digest with an empty realm', digestRealm({ realm: '' })],
  ['Digest with a comma in its realm', digestRealm({ realm: 'Login, please' })],
  ['Digest with a Latin-1 realm', digestRealm({ realm: 'Z\xfcrich' })],
  ['MD5-sess', digestRealm({ algorithm: 'MD5-sess' })],
  ['SHA-256 with userhash', digestRealm({ algorithm: 'SHA-256', extra: ', userhash=true' })],
  [
    'a quoted algorithm and stale',
    writing(digestRealm(), (line) => `${line.replace('MD5', '"MD5"')}, stale="FALSE"`),
  ],
  [
    'no spaces and two qops',
    writing(digestRealm(), (line) => line.replaceAll(', ', ',').replace('"auth"', '"auth-conf,auth"')),
  ],
  ['Basic first, which does not work', writing(digestRealm(), (line) => ['Basic realm="Vault"', line])],
  ['a new nonce each time', digestRealm({ rotate: true })],
  ['a connection for each request', closing(digestRealm())],
  ['no chunked uploads', needingLength(digestRealm())],
  ['a cookie that comes with the challenge', needingCookie(digestRealm())],
])('%s', async (_name, route) => {
  const url = (await serve({ '/': route })).url('/cgi-bin/x?a=1,2&b=%20');
  // An empty `-b` turns curl's cookies on.
  const args = ['-s', '--noproxy', '*', '-b', '', '--anyauth', '-u', 'alice:wonder', '-d', 'note', url];
  const byCurl = (await promisify(execFile)(find('curl'), args)).stdout;
  const client = createFetch({ username: 'alice', password: 'wonder' });
  const post = async () =>
    (await client(url, { method: 'POST', body: new Blob(['note']).stream(), duplex: 'half' })).text();
  expect([byCurl, await post(), await post()]).toEqual(Array(3).fill('hello alice note'));
});
