import { p256 } from '@noble/curves/nist.js';
import authHeader from 'auth-header';
import { parseWWWAuthenticateHeader } from 'http-auth-utils';
import wwwAuthenticate from 'www-authenticate';
import { mutual as client, kam3, parseAuthenticationInfo, parseChallenges } from '../../dist/lib/protocol.js';
import { createAuth, createVerifier, mutual as server } from '../../dist/lib/server.js';
import { interleave, report, reportRatio, spread, timed } from './measure.js';

// Each library can read all of these. Buffers give flat strings, as a network does.
const TYPICAL = [
  'Basic realm="Restricted area"',
  'Bearer realm="example", error="invalid_token", error_description="The access token expired"',
  'Digest realm="http-auth@example.org", qop="auth", algorithm=MD5, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", opaque="FQhe/qaU925kfnzjCev0ciny7QMkPqMAFRtzCUYo5tdS"',
].map((text) => Buffer.from(text).toString());

const repeat = (count, parse, fields) =>
  timed(() => {
    let kept;
    for (let i = 0; i < count; i++) kept = parse(fields[i % fields.length]);
    if (!kept) throw new Error('Nothing was parsed');
  });

export async function parser() {
  const parsers = {
    vestibule: (field) => parseChallenges(field),
    'auth-header': (field) => authHeader.parse(field),
    'www-authenticate': (field) => new wwwAuthenticate.parsers.WWW_Authenticate(field),
    'http-auth-utils': (field) => parseWWWAuthenticateHeader(field),
  };
  const times = await interleave(
    Object.fromEntries(
      Object.entries(parsers).map(([name, parse]) => [name, repeat(30_000, parse, TYPICAL)]),
    ),
    31,
  );
  report(
    'nanoseconds per typical challenge',
    spread(
      times.vestibule.map((time) => time / 0.03),
      0,
    ),
  );
  for (const name of Object.keys(parsers).slice(1))
    reportRatio(`speed against ${name}`, times[name], times.vestibule);

  const shapes = {
    'many parameters': (length) =>
      `X ${Array.from({ length: length / 10 }, (_, index) => `p${index + 10_000}=1, `).join('')}`,
    'many challenges': (length) => 'A b=c, '.repeat(length / 7),
    'escaped quotes': (length) => `X a="${'\\"'.repeat(length / 2)}"`,
    'stray words': (length) => `X ${'a '.repeat(length / 2)}`,
  };
  // A Map of over 4,096 entries costs V8 far more per entry, so the lengths lie on both sides of that.
  for (const [name, make] of Object.entries(shapes)) {
    for (const length of [4000, 6300]) {
      const [short, long] = [length, length * 10].map((each) =>
        repeat(40, parseChallenges, [Buffer.from(make(each)).toString()]),
      );
      const times = await interleave({ short, long }, 31);
      reportRatio(`time for ${length * 10} bytes / ${length}: ${name}`, times.long, times.short);
    }
  }
  const fill = (count) => {
    const keys = Array.from({ length: count }, (_, index) => `p${index}`);
    return repeat(40, () => keys.reduce((map, key) => map.set(key, ''), new Map()), ['']);
  };
  const fills = await interleave({ short: fill(630), long: fill(6300) }, 31);
  reportRatio('time to fill a bare Map with 6300 keys / 630', fills.long, fills.short);
}

export async function mutual() {
  const origin = 'http://a.test';
  const identity = { username: 'alice', password: 'wonder' };
  const verifier = await createVerifier({ ...identity, realm: 'R', authScope: origin });
  const handle = createAuth({ realm: 'R', schemes: [server(() => ({ user: 1, verifier }), { origin })] })
    .required()
    .wrap(() => new Response());
  const [challenge] = parseChallenges((await handle(new Request(origin))).headers.get('www-authenticate'));
  const math = kam3('iso-kam3-ec-p256-sha256');

  async function login() {
    let serverTime = 0;
    const start = performance.now();
    const state = client.begin(challenge, origin);
    for (const expected of ['continued', 'accepted']) {
      const { header, memo } = await client.sign(
        state,
        client.prepare(identity),
        { method: 'GET', url: origin },
        0,
      );
      const sent = performance.now();
      const { status, headers } = await handle(new Request(origin, { headers: { authorization: header } }));
      serverTime += performance.now() - sent;
      const [challenges, info] = [
        parseChallenges(headers.get('www-authenticate') ?? ''),
        parseAuthenticationInfo(headers.get('authentication-info') ?? ''),
      ];
      if ((await client.judge(state, memo, { url: origin, status, challenges, info }, 0)).is !== expected)
        throw new Error('The login failed');
    }
    return performance.now() - start - serverTime;
  }

  async function primitives() {
    const [a, b] = [math.randomSecret(), math.randomSecret()];
    const point = p256.Point.BASE.multiply(b);
    return timed(async () => {
      const key = await crypto.subtle.importKey('raw', Buffer.from('wonder'), 'PBKDF2', false, [
        'deriveBits',
      ]);
      await crypto.subtle.deriveBits(
        { name: 'PBKDF2', hash: 'SHA-256', salt: new Uint8Array(50), iterations: 16384 },
        key,
        256,
      );
      p256.Point.BASE.multiply(a);
      point.multiply(a);
    })();
  }

  const times = await interleave({ login, primitives }, 61, 10);
  report("milliseconds of the client's time for a P-256 login", spread(times.login, 1));
  reportRatio('against PBKDF2 and two scalar multiplications', times.login, times.primitives);
}
