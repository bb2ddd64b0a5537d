// The middleware as site owners deploy it.
import { ServerResponse } from 'node:http';
import express from 'express';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { createFetch } from '../../../../src/kit/client/index.ts';
import {
  basic,
  bearer,
  createAuth,
  createVerifier,
  digest,
  mutual,
} from '../../../../src/kit/server/index.ts';
import { memoryStore } from '../../../../src/kit/server/store.ts';
import {
  digest as digestClient,
  digestResponse,
  digestSecret,
  kam3,
  parseChallenges,
} from '../../../../src/protocol/index.ts';
import { ALICE, basicHeader, closeSites, serve } from '../../../support/site.js';

const alice = { username: 'alice', password: 'wonder' };
const origin = 'http://a.test';
const byBasic = () => basic((name, password) => password === 'wonder' && name);
const byDigest = (options) => digest((name) => ({ user: name, password: 'wonder' }), options);
const greet = (_request, user) => new Response(user ?? 'guest');
const call = (handler, authorization, path = '/', ...rest) =>
  handler(new Request(origin + path, { headers: authorization ? { authorization } : {} }), ...rest);
const served = async (handle) => (await serve({ '/': handle })).origin;
const verifierFor = (authScope, algorithm) => createVerifier({ ...alice, realm: 'R', authScope, algorithm });

/** Returns a function that signs a path under one of the handler's nonces. */
async function digestSigner(handler) {
  const { headers } = await call(handler);
  const state = digestClient.begin(
    parseChallenges(headers.get('www-authenticate') ?? headers.get('optional-www-authenticate'))[0],
  );
  return (path = '/') => digestClient.sign(state, alice, { method: 'GET', url: origin + path }).header;
}

afterEach(() => void vi.useRealTimers());
afterEach(closeSites);

test('made-up requests that share one list of headers do not share a login', async () => {
  const guard = createAuth({ realm: 'R', schemes: [byBasic()] }).required();
  const rawHeaders = [];
  const passes = (authorization) => {
    const request = { rawHeaders, headers: { authorization } };
    return guard.check(request, new ServerResponse(request));
  };
  expect([await passes(ALICE), await passes(), await passes(ALICE)]).toEqual([true, false, true]);
});

describe('in Express', () => {
  test('a guard adds the user and its hook, and changes no other property', async () => {
    const app = express();
    const own = (object) => ({ ...Object.getOwnPropertyDescriptors(object) });
    const guard = createAuth({ realm: 'R', schemes: [byBasic()] }).required();
    let [before, after] = [];
    app.use((request, response) => {
      response.sendDate = false;
      before = [own(request), own(response)];
      guard(request, response, () => {
        after = [own(request), own(response)];
        response.end();
      });
    });
    const { headers } = await fetch(await served(app), { headers: { authorization: ALICE } });
    const changed = (at) =>
      Object.keys({ ...before[at], ...after[at] }).filter((key) =>
        Object.entries(after[at][key]).some(([name, value]) => before[at][key]?.[name] !== value),
      );
    expect([changed(0), changed(1), headers.has('date')]).toEqual([['user'], ['writeHead'], false]);
  });

  test.each(['basic', 'digest', 'mutual'])(
    'under two guards %s is verified once, and the inner options win',
    async (name) => {
      const app = express();
      const site = await served(app);
      const verifier = await verifierFor(site);
      const scheme = {
        basic: byBasic,
        digest: byDigest,
        mutual: () => mutual(() => ({ user: 'alice', verifier }), { origin: site }),
      }[name]();
      const outcomes = [];
      const auth = createAuth({
        realm: 'R',
        schemes: [scheme],
        control: { logoutTimeout: 60 },
        onOutcome: ({ outcome }) => outcomes.push(outcome),
      });
      app
        .use(auth.optional())
        .get('/', auth.required({ control: { logoutTimeout: 0 } }), (request, response) =>
          response.send(request.user),
        );

      const guest = await fetch(site);
      expect([guest.status, guest.headers.has('optional-www-authenticate')]).toEqual([401, false]);
      const member = await createFetch(alice)(site);
      expect([await member.text(), member.headers.get('authentication-control')]).toEqual([
        'alice',
        `${scheme.name} realm="R", logout-timeout=0`,
      ]);
      expect(outcomes.filter((outcome) => outcome === 'accepted')).toHaveLength(1);
    },
  );

  test("a handler's own 401 to a guest gets the challenge, and an earlier req.user stays", async () => {
    const auth = createAuth({ realm: 'R', schemes: [byBasic()] });
    const app = express()
      .use((request, _response, next) => next(void Object.assign(request, { user: 'cookie' })))
      .use(auth.optional(), (request, response) => response.status(401).send(request.user));
    const fromFetch = await call(auth.optional().wrap(() => new Response('cookie', { status: 401 })));
    for (const response of [await fetch(await served(app)), fromFetch]) {
      const { headers } = response;
      expect([
        await response.text(),
        headers.get('www-authenticate'),
        headers.get('optional-www-authenticate'),
      ]).toEqual(['cookie', 'Basic realm="R", charset="UTF-8"', null]);
    }
  });
});

test.each([
  ['text', (response) => response.end('text')],
  ['text in UTF-8', (response) => response.end('tëxt', 'utf8')],
  ['bytes', (response) => response.end(Buffer.from('text'))],
  ['nothing', (response) => response.end()],
  [
    'a first chunk',
    (response) => response.setHeader('content-length', 2).write('a', () => response.end('b')),
  ],
  ['flushed headers', (response) => void response.flushHeaders() || response.end('text')],
])('a realm has the same bytes when the handler sends %s', async (_, answer) => {
  const guard = createAuth({ realm: 'Café', schemes: [byBasic()] }).optional();
  const { headers } = await fetch(
    await served((request, response) => guard(request, response, () => answer(response))),
  );
  expect(headers.get('optional-www-authenticate')).toContain('realm="Caf\xc3\xa9"');
});

test.each([
  [[null, { 'x-mine': '1' }]],
  [[undefined, { 'x-mine': '1' }]],
  [['Fine', { 'x-mine': 1 }]],
  [[['x-mine', '1']]],
  [[[['x-mine', '1']]]],
])('writeHead(200, ...%j) keeps the header', async (rest) => {
  const guard = createAuth({ realm: 'R', schemes: [byBasic()] }).optional();
  const { headers } = await fetch(
    await served((request, response) =>
      guard(request, response, () => response.writeHead(200, ...rest).end()),
    ),
  );
  expect([headers.get('x-mine'), headers.get('vary')]).toEqual(['1', 'Authorization']);
});

describe('Digest', () => {
  const handlerWith = (options, store) =>
    createAuth({ realm: 'R', schemes: [byDigest(options)], store })
      .optional()
      .wrap(greet);

  test.each([
    ["/?q=O'Brien", "/?q=O'Brien", {}, 200],
    ['http://a.test/x?y', '/x?y', {}, 200],
    ['/app/x', '/x', { pathPrefix: '/app/' }, 200],
    ['/a%7Cb%281%29', '/a|b(1)', {}, 200],
    ['/a^b', '/a%5Eb', {}, 200],
    ['/x', '/x?y', {}, 400],
    ['/app/x', '/x', {}, 400],
    ['/x', '/x', { pathPrefix: '/app' }, 400],
    ['//other/x', '/x', {}, 400],
    ['/x?y', '/x', {}, 400],
  ])('the uri %s at %s with %j gets %i', async (uri, path, options, status) => {
    const handler = handlerWith(options);
    const { params } = parseChallenges((await digestSigner(handler))())[0];

    const input = {
      ...Object.fromEntries(params),
      uri,
      method: 'GET',
      secret: digestSecret('SHA-256', alice, 'R'),
    };
    const fields = Object.entries({ ...Object.fromEntries(params), uri, response: digestResponse(input) });
    expect(
      (await call(handler, `Digest ${fields.map(([name, value]) => `${name}="${value}"`).join(', ')}`, path))
        .status,
    ).toBe(status);
  });

  test('both forms of the username are refused', async () => {
    const handler = handlerWith();
    const sign = await digestSigner(handler);
    expect((await call(handler, `${sign()}, username*=UTF-8''alice`)).status).toBe(401);
    expect((await call(handler, sign().replace('username="alice"', "username*=UTF-8''alice"))).status).toBe(
      200,
    );
  });

  test("guests cost the store nothing, and a member's nonce outlasts them", async () => {
    const store = memoryStore({ maxEntries: 10 });
    const handler = handlerWith({}, store);
    const sign = await digestSigner(handler);
    expect((await call(handler, sign())).status).toBe(200);
    const spies = [vi.spyOn(store, 'update'), vi.spyOn(store, 'get')];
    for (let count = 0; count < 10_000; count++) await call(handler);
    expect(spies.map(({ mock }) => mock.calls.length)).toEqual([0, 0]);
    expect((await call(handler, sign())).status).toBe(200);
  });

  test('a request cannot be replayed once its counts have left a full store, nor made with an expired or altered nonce', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const handler = handlerWith({}, memoryStore({ maxEntries: 3 }));
    const header = (await digestSigner(handler))();
    expect((await call(handler, header)).status).toBe(200);
    for (let count = 0; count < 8; count++) await call(handler, (await digestSigner(handler))());
    expect((await call(handler, header)).status).toBe(401);

    const client = createFetch({ ...alice, fetch: (url, init) => handler(new Request(url, init)) });
    expect(await (await client(origin)).text()).toBe('alice');
    const sign = await digestSigner(handler);
    const extended = await digestSigner(async (request) => {
      const { headers } = await handler(request);
      return new Response(null, {
        headers: {
          'www-authenticate': headers.get('optional-www-authenticate').replace(/(nonce="\w{12})\w/, '$1f'),
        },
      });
    });
    vi.advanceTimersByTime(300_001);
    for (const each of [sign(), extended()])
      expect((await call(handler, each)).headers.get('www-authenticate')).toContain('stale=true');
  });
});

describe('Mutual', () => {
  const handlerWith = (verifier) =>
    createAuth({
      realm: 'R',
      schemes: [mutual(() => ({ user: 'alice', verifier }), { origin })],
    })
      .required()
      .wrap(greet);
  const clientOf = (route) =>
    createFetch({ ...alice, fetch: (url, init) => route()(new Request(url, init)) });
  const opening = (algorithm, user) => {
    const math = kam3(algorithm);
    return `Mutual version=1, algorithm=${algorithm}, validation=host, realm="R", user="${user}", kc1="${math.publicValue(5000n)}"`;
  };

  test('a restart in the middle of an exchange is renewed, and workers that share nothing end it after three', async () => {
    const verifier = await verifierFor(origin);
    const workers = [handlerWith(verifier), handlerWith(verifier)];
    let count = 0;
    expect((await clientOf(() => workers[count++ < 2 ? 0 : 1])(origin)).status).toBe(200);
    count = 0;
    const lost = await clientOf(() => workers[count++ % 2])(origin);
    expect([count, lost.headers.get('www-authenticate')]).toEqual([
      7,
      expect.stringContaining('stale-session'),
    ]);
  });

  test.each([(verifier) => `${verifier}\n`, (verifier) => verifier.slice(2), () => 'f'.repeat(66)])(
    'a malformed verifier is an error for the owner (%#)',
    async (spoil) => {
      const handler = handlerWith(spoil(await verifierFor(origin)));
      await expect(clientOf(() => handler)(origin)).rejects.toThrow('malformed verifier');
    },
  );

  test('an overlong username is refused before any arithmetic', async () => {
    const response = await call(
      handlerWith('never read'),
      opening('iso-kam3-ec-p256-sha256', 'a'.repeat(257)),
    );
    expect(response.headers.get('www-authenticate')).toContain('invalid-parameters');
  });
});

describe('options', () => {
  test('every look-up gets the request', async () => {
    const seen = [];
    const note = (...args) => void seen.push(args.at(-1).url);
    const handler = createAuth({
      realm: 'R',
      schemes: [digest(note), basic(note), bearer(note), mutual(note, { origin })],
    })
      .required()
      .wrap(greet);
    for (const more of [
      { ...alice, schemes: ['basic'] },
      { ...alice, schemes: ['digest'] },
      { token: 'x' },
      alice,
    ])
      await createFetch({ ...more, fetch: (url, init) => handler(new Request(url, init)) })(`${origin}/here`);
    expect(seen).toEqual(Array(5).fill(`${origin}/here`));
  });

  test.each([
    ['json', 'application/json', '{"error":"unauthorized","message":"Please log in"}'],
    ['text', 'text/plain; charset=utf-8', 'Please log in\n'],
  ])('a refusal can be %s', async (format, type, body) => {
    const response = await call(
      createAuth({ realm: 'R', schemes: [byBasic()] })
        .required({ format })
        .wrap(greet),
    );
    expect([response.headers.get('content-type'), await response.text()]).toEqual([type, body]);
  });

  function limited(more) {
    const attempts = { perAccount: 2, perAddress: 4, seconds: 60 };
    const handler = createAuth({
      realm: 'R',
      schemes: [byBasic()],
      attempts,
      address: (_request, from) => from,
      ...more,
    })
      .required()
      .wrap(greet);
    return async (name, password, from = '192.0.2.1') => {
      const { status, headers } = await call(handler, basicHeader(name, password), '/x?token=hunter2', from);
      return status === 429 ? `429 ${headers.get('retry-after')}` : status;
    };
  }

  test('failures are limited by account and by address, and lock nobody out elsewhere', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const attempt = limited();
    expect([
      await attempt('alice', 'a'),
      await attempt('Alice ', 'b'),
      await attempt('alice', 'wonder'),
    ]).toEqual([401, 401, '429 60']);
    expect([await attempt('alice', 'wonder', '192.0.2.2'), await attempt('bob', 'wonder')]).toEqual([
      200, 200,
    ]);
    vi.advanceTimersByTime(10_000);
    expect([await attempt('c', 'a'), await attempt('d', 'a'), await attempt('bob', 'wonder')]).toEqual([
      401,
      401,
      '429 50',
    ]);
    vi.advanceTimersByTime(50_000);
    expect(await attempt('alice', 'wonder')).toBe(200);
    for (const from of ['2001:db8::1', '2001:DB8:0:0:1::2']) await attempt('alice', from, from);
    expect([
      await attempt('alice', 'wonder', '2001:db8::3'),
      await attempt('alice', 'wonder', '2001:db8:0:1::'),
    ]).toEqual(['429 60', 200]);
    await expect(attempt('alice', 'wonder', '')).rejects.toThrow('address');
  });

  test('parallel guesses learn no more than the limit allows', async () => {
    let turn = Promise.resolve();
    const slow = basic((name, password) => {
      turn = turn.then(() => new Promise((resolve) => setTimeout(resolve)));
      return turn.then(() => password === 'wonder' && name);
    });
    const attempt = limited({ schemes: [slow] });
    const statuses = await Promise.all(
      ['a', 'b', 'c', 'd', 'wonder'].map((guess) => attempt('alice', guess)),
    );
    expect(statuses.map((status) => Number.parseInt(status, 10))).toEqual([401, 401, 429, 429, 429]);
  });

  test('the hook hears each outcome and no secret, and a store that is down gives 503', async () => {
    const events = [];
    const store = memoryStore();
    const attempt = limited({
      store,
      onOutcome: (event) => events.push(event) && Promise.reject(new Error('a faulty hook')),
    });
    for (const password of ['wonder', 'hunter2', 'hunter22', 'wonder']) await attempt('alice', password);
    store.get = () => Promise.reject(new Error('down'));
    expect([await attempt('bob', 'wonder'), await attempt('bob', 'hunter2')]).toEqual([503, 503]);
    expect(events.map(({ outcome }) => outcome)).toEqual([
      'accepted',
      'refused',
      'refused',
      'limited',
      'unavailable',
      'unavailable',
    ]);
    expect(events[1]).toEqual({
      outcome: 'refused',
      method: 'GET',
      path: '/x',
      scheme: 'Basic',
      username: 'alice',
      address: '192.0.2.1',
    });
    expect(JSON.stringify(events)).not.toMatch(new RegExp(`wonder|hunter2|${ALICE.slice(6)}`));
  });
});

test.each(['Basic, realm="foo"', 'Digest realm="a", Basic,realm="b"'])('%s is a fault', (field) => {
  expect(() => parseChallenges(field, { strict: true })).toThrow('A space is missing');
  expect(parseChallenges(field).at(-1).params.has('realm')).toBe(true);
});
