import { createHash, randomBytes } from 'node:crypto';
import { reply } from './site.js';

const HASHES = { MD5: 'md5', 'SHA-256': 'sha256', 'SHA-512-256': 'sha512-256' };
const utf8 = (text) => Buffer.from(text).toString('latin1');

/** A strict Digest realm on node:crypto, written apart from the code under test. `realm` is a byte string. */
export function digestRealm(options = {}) {
  const {
    algorithm = 'MD5',
    qop = true,
    realm = 'Vault',
    username = 'alice',
    password = 'wonder',
    optional,
    control,
    extra = '',
    html = '',
    rotate,
    forge,
    saysStale = true,
  } = options;
  const hash = (text) =>
    createHash(HASHES[algorithm.replace('-sess', '')]).update(text, 'latin1').digest('hex');
  const nonces = new Map();
  const issue = () => {
    const nonce = randomBytes(12).toString('hex');
    nonces.set(nonce, new Set());
    return nonce;
  };
  const outcomes = [];

  function check(request) {
    const header = request.headers.authorization;
    if (!header?.startsWith('Digest ')) return { outcome: 'none' };
    const sent = Object.fromEntries(
      [...header.matchAll(/([\w*]+)=(?:"([^"]*)"|([^,\s]+))/g)].map(([, name, quoted, bare]) => [
        name,
        quoted ?? bare,
      ]),
    );
    const name = sent['username*'] ? utf8(decodeURIComponent(sent['username*'].slice(7))) : sent.username;
    const secret = hash(`${utf8(username)}:${realm}:${utf8(password)}`);
    const a1 = algorithm.endsWith('-sess') ? hash(`${secret}:${sent.nonce}:${sent.cnonce}`) : secret;
    const digest = (method) =>
      hash(
        [
          a1,
          sent.nonce,
          ...(qop ? [sent.nc, sent.cnonce, 'auth'] : []),
          hash(`${method}:${request.url}`),
        ].join(':'),
      );
    const named = name === (sent.userhash === 'true' ? hash(`${utf8(username)}:${realm}`) : utf8(username));
    if (
      !named ||
      sent.realm !== realm ||
      sent.uri !== request.url ||
      sent.response !== digest(request.method)
    )
      return { outcome: 'wrong' };
    const counts = nonces.get(sent.nonce);
    if (!counts) return { outcome: 'stale' };
    if (qop && counts.has(sent.nc)) return { outcome: 'replayed' };
    counts.add(sent.nc);
    return { outcome: 'ok', rspauth: digest('') };
  }

  function handle(request, response) {
    const { outcome, rspauth } = check(request);
    outcomes.push(outcome);
    if (control) response.setHeader('authentication-control', `Digest realm="${realm}", ${control}`);
    if (outcome === 'ok') {
      handle.nextnonce = rotate ? issue() : undefined;
      response.setHeader(
        'authentication-info',
        `rspauth="${forge ? hash('forged') : rspauth}"${rotate ? `, nextnonce="${handle.nextnonce}"` : ''}`,
      );
      return reply(
        request,
        response,
        200,
        `hello ${username}${request.body ? ` ${request.body}` : ''}`,
        html,
      );
    }
    const guest = optional && outcome === 'none';
    const challenge = `Digest realm="${realm}", nonce="${issue()}", opaque="x", algorithm=${algorithm}${qop ? ', qop="auth"' : ''}${outcome === 'stale' && saysStale ? ', stale=true' : ''}${extra}`;
    response.setHeader(guest ? 'optional-www-authenticate' : 'www-authenticate', challenge);
    reply(request, response, guest ? 200 : 401, guest ? 'guest' : 'denied');
  }

  return Object.assign(handle, { outcomes, expireNonces: () => nonces.clear() });
}
