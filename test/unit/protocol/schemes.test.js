import { createHash, X509Certificate } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import {
  basic,
  bearer,
  decodeBasic,
  digest,
  digestResponse,
  digestSecret,
  digestUserhash,
  encodeBasic,
  kam3,
  parseChallenges,
  parseCredentials,
  signDigest,
} from '../../../src/protocol/index.ts';
import { MUTUAL_ALGORITHMS } from '../../../src/protocol/schemes/mutual/algorithms.ts';
import { isValidScope } from '../../../src/protocol/schemes/mutual/auth-scope.ts';
import { prepareMutualIdentity } from '../../../src/protocol/schemes/mutual/precis.ts';
import { MODP_2048 } from '../../../src/protocol/schemes/mutual/primes.ts';
import { validationValue } from '../../../src/protocol/schemes/mutual/validation.ts';
import { makeCertificate } from '../../support/certificate.js';
import vectors from './kam3-vectors.json';

const challenge = (text) => parseChallenges(text)[0];

test('Basic follows the examples of RFC 7617', () => {
  expect(encodeBasic({ username: 'Aladdin', password: 'open sesame' })).toBe(
    'Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==',
  );
  expect(encodeBasic({ username: 'test', password: '123£' })).toBe('Basic dGVzdDoxMjPCow==');
  expect(decodeBasic(parseCredentials(encodeBasic({ username: 'søren', password: 'a:€' })))).toEqual({
    username: 'søren',
    password: 'a:€',
  });
  expect(decodeBasic(parseCredentials('Basic bm9jb2xvbg=='))).toBeUndefined();
  expect(basic.prepare({ username: 'a:b', password: '' }, challenge('Basic'))).toBe('badUsername');
  expect(
    basic.prepare({ username: 'e\u0301', password: '' }, challenge('Basic charset=utf-8')).username,
  ).toBe('é');
  expect(bearer.prepare({ username: '', password: 'a\r\nX: y' })).toBe('badToken');
});

describe('Digest', () => {
  const mufasa = {
    nonce: '7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v',
    cnonce: 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ',
    method: 'GET',
    uri: '/dir/index.html',
    qop: 'auth',
    nc: '00000001',
  };

  test.each([
    ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
    ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
  ])('%s gives the response of RFC 7616 §3.9.1', (algorithm, response) => {
    const secret = digestSecret(
      algorithm,
      { username: 'Mufasa', password: 'Circle of Life' },
      'http-auth@example.org',
    );
    expect(digestResponse({ ...mufasa, algorithm, secret })).toBe(response);
  });

  // The RFC's own values for this example come from a truncated SHA-512, not from SHA-512/256.
  test('SHA-512-256 gives the corrected values of §3.9.2', () => {
    const algorithm = 'SHA-512-256';
    const secret = digestSecret(
      algorithm,
      { username: 'Jäsøn Doe', password: 'Secret, or not?' },
      'api@example.org',
    );
    expect(digestUserhash(algorithm, 'Jäsøn Doe', 'api@example.org')).toBe(
      '793263caabb707a56211940d90411ea4a575adeccb7e360aeb624ed06ece9b0b',
    );
    const input = {
      ...mufasa,
      algorithm,
      secret,
      uri: '/doe.json',
      nonce: '5TsQWLVdgBdmrQ0XsxbDODV+57QdFR34I9HAbC/RVvkK',
      cnonce: 'NTg6RKcb9boFIAS3KrFK9BGeh+iDa/sm6jUMp2wds69v',
    };
    expect(digestResponse(input)).toBe('3798d4131c277846293534c3edc11bd8a5e4cdcbff78b05db9d95eeb1cec68a5');
  });

  test('auth-int covers the body', () => {
    const md5 = (text) => createHash('md5').update(text).digest('hex');
    const state = digest.begin(challenge('Digest realm=r, nonce=n, qop="auth,auth-int"'));
    const { header } = signDigest(
      state,
      { username: 'u', password: 'p' },
      { method: 'PUT', url: 'http://a.test/x?#f', body: Buffer.from('body') },
    );
    const { params } = parseCredentials(header, { strict: true });
    expect(params.get('response')).toBe(
      md5(`${md5('u:r:p')}:n:00000001:${params.get('cnonce')}:auth-int:${md5(`PUT:/x?:${md5('body')}`)}`),
    );
  });

  test('a nonce that comes again does not restart its count', () => {
    const state = digest.begin(challenge('Digest realm=r, nonce=a, qop=auth'));
    const used = ['a', 'b', 'a', 'b'].map((nonce) => {
      digest.hear(state, challenge(`Digest realm=r, nonce=${nonce}, qop=auth`));
      const { memo } = signDigest(
        state,
        { username: 'u', password: 'p' },
        { method: 'GET', url: 'http://a.test/' },
      );
      return `${memo.nonce} ${Number(memo.nc)}`;
    });
    expect(used).toEqual(['a 1', 'b 1', 'b 2', 'b 3']);
  });

  test.each(['Digest realm=r', 'Digest nonce=n, algorithm=SHA-1', 'Digest nonce=n, qop=auth-int'])(
    'the browser client refuses %s',
    (text) => {
      expect(digest.refuse(challenge(text))).toBe('unsupportedChallenge');
    },
  );
});

describe('KAM3', () => {
  test.each(vectors)('$algorithm matches the vector for $user', async (vector) => {
    const math = kam3(vector.algorithm);
    const number = (hex) => BigInt(`0x${hex}`);
    const wire = (hex) =>
      vector.algorithm.includes('-ec-') ? hex : Buffer.from(hex, 'hex').toString('base64');
    const pi = await math.credential(
      { username: vector.user, password: vector.password },
      vector.authScope,
      vector.realm,
    );
    expect(pi).toBe(number(vector.piHex));
    expect([math.publicValue(pi), math.publicValue(number(vector.sc1Hex))]).toEqual([
      wire(vector.jHex),
      vector.kc1,
    ]);
    const transcript = { kc1: vector.kc1, ks1: vector.ks1, z: wire(vector.zHex) };
    expect(math.serverExchange(wire(vector.jHex), vector.kc1, number(vector.ss1Hex))).toEqual(transcript);
    expect(math.clientExchange(pi, number(vector.sc1Hex), vector.kc1, vector.ks1)).toEqual(transcript);
    const vh = Buffer.from(vector.vhHex, 'hex').toString('latin1');
    expect(['client', 'server'].map((side) => math.proof(side, transcript, vector.nc, vh))).toEqual([
      vector.vkc,
      vector.vks,
    ]);
  });

  const modp = (value) => Buffer.from(value.toString(16).padStart(512, '0'), 'hex').toString('base64');
  const invalid = {
    'iso-kam3-dl-2048-sha256': [0n, 1n, MODP_2048 - 1n, MODP_2048, MODP_2048 - 2n]
      .map(modp)
      .concat('Ag==', '!'),
    // No point of P-256 has x = 1, and none of P-521 has x = 3.
    'iso-kam3-ec-p256-sha256': ['02'.padStart(66, '0'), 'ff'.repeat(33), '0a', 'zz'],
    'iso-kam3-ec-p521-sha512': ['06'.padStart(132, '0'), 'ff'.repeat(66)],
    'iso-kam3-dl-4096-sha512': [modp(4n)],
  };
  test.each(MUTUAL_ALGORITHMS)('%s refuses invalid elements on both sides', (algorithm) => {
    const math = kam3(algorithm);
    const good = math.publicValue(123_456n);
    expect(math.serverExchange(good, good, 5000n).z).toHaveLength(good.length);
    for (const bad of invalid[algorithm]) {
      expect(() => math.serverExchange(good, bad, 5000n), bad).toThrow();
      expect(() => math.clientExchange(7n, 5000n, good, bad), bad).toThrow();
    }
  });
});

test.each([
  ['https://www.example.co.uk', true],
  ['www.example.co.uk', true],
  ['*.example.co.uk', true],
  ['*.www.example.co.uk', true],
  ['*.co.uk', false],
  ['*.uk', false],
  ['*.ample.co.uk', false],
  ['example.co.uk', false],
  ['http://www.example.co.uk', false],
  ['https://www.example.co.uk:443', false],
])('auth-scope %s at www.example.co.uk: %s', (scope, valid) => {
  expect(isValidScope(scope, 'https://www.example.co.uk/')).toBe(valid);
});

test('a wildcard covers no shared host and no address', () => {
  expect([
    isValidScope('*.github.io', 'https://a.github.io/'),
    isValidScope('*.0.0.1', 'http://127.0.0.1/'),
    isValidScope('*.127.0.0.1', 'http://127.0.0.1/'),
  ]).toEqual([false, false, false]);
});

test.each([
  ['Ｒenée', 'a\u00a0e\u0301', { username: 'Renée', password: 'a é' }],
  ['Rene\u0301e of France', '€', { username: 'Renée of France', password: '€' }],
  ['', 'x', 'badUsername'],
  ['ﬁx', 'x', 'badUsername'],
  ['a\u202e', 'x', 'badUsername'],
  ['♚', 'x', 'badUsername'],
  ['a', '', 'badPassword'],
  ['a', 'tab\t', 'badPassword'],
])('string preparation of %j and %j', (username, password, expected) => {
  expect(prepareMutualIdentity({ username, password })).toEqual(expected);
});

test.each([
  ['sha256', ['-newkey', 'rsa:2048', '-sha1']],
  ['sha384', ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-sha384']],
  ['sha512', ['-newkey', 'rsa:2048', '-sha512', '-sigopt', 'rsa_padding_mode:pss']],
  [undefined, ['-newkey', 'ed25519']],
])('tls-server-end-point hashes with %s', (hash, options) => {
  const { raw } = new X509Certificate(makeCertificate(...options).cert);
  expect(validationValue('https://a.test/', raw)).toBe(hash && createHash(hash).update(raw).digest('latin1'));
});

test('host validation names the default port', () => {
  expect(validationValue('http://A.test/x')).toBe('http://a.test:80');
});
