// The library's client against its server, with the messages between them open to tampering.
import { afterEach, expect, test, vi } from 'vitest';
import { createAuth, createVerifier, mutual } from '../../../../../src/kit/server/index.ts';
import { memoryStore } from '../../../../../src/kit/server/store.ts';
import {
  challengesOf,
  mutual as client,
  parseAuthenticationInfo,
  parseCredentials,
} from '../../../../../src/protocol/index.ts';

const origin = 'http://a.test';
const url = `${origin}/`;
const alice = { username: 'Renée', password: 'wonder' };
const verifier = await createVerifier({ ...alice, realm: 'R', authScope: origin });
afterEach(() => vi.useRealTimers());

async function connect({ identity = alice, store, ...options } = {}) {
  const accounts = new Map([[alice.username, { user: 'renée', verifier }]]);
  const auth = createAuth({
    realm: 'R',
    store,
    schemes: [mutual((name) => accounts.get(name), { origin, ...options })],
  });
  const handler = auth.required().wrap((_request, user) => new Response(user));

  async function send(authorization, tamper = (text) => text) {
    const { status, headers } = await handler(
      new Request(url, { headers: authorization ? { authorization } : {} }),
    );
    const challenges = challengesOf({
      status,
      fields: { 'www-authenticate': [tamper(headers.get('www-authenticate') ?? '')] },
    });
    const info = parseAuthenticationInfo(tamper(headers.get('authentication-info') ?? ''));
    return {
      url,
      status,
      challenges,
      challenged: challenges.length > 0,
      info,
      reason: challenges[0]?.params.get('reason'),
    };
  }
  const state = client.begin((await send()).challenges[0], url);
  const sign = () => client.sign(state, identity, { method: 'GET', url }, Date.now());
  async function step(tamper) {
    const { header, memo } = await sign();
    return (await client.judge(state, memo, await send(header, tamper), Date.now())).is;
  }
  const steps = async (count) => {
    const outcomes = [];
    while (outcomes.length < count) outcomes.push(await step());
    return outcomes;
  };
  return { send, sign, step, steps, accounts, state };
}

test('one key exchange serves many requests, and is renewed when its time is up', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const { steps } = await connect({ time: 60 });
  expect(await steps(3)).toEqual(['continued', 'accepted', 'accepted']);
  vi.advanceTimersByTime(61_000);
  expect(await steps(2)).toEqual(['continued', 'accepted']);
});

test('an unknown user looks like a wrong password', async () => {
  const transcripts = [];
  for (const identity of [
    { ...alice, password: 'wrong' },
    { username: 'nobody', password: 'wonder' },
  ]) {
    const { step } = await connect({ identity });
    const seen = [];
    const note = (text) =>
      seen.push(text.replace(/(sid|ks1)=(\w+)/g, (_, name, value) => `${name} of ${value.length}`)) && text;
    expect([await step(note), await step(note)]).toEqual(['continued', 'rejected']);
    transcripts.push(seen);
  }
  expect(transcripts[0]).toEqual(transcripts[1]);
});

test('counts may arrive out of order inside the window; a replay ends the session', async () => {
  const { steps, sign, send } = await connect({ ncWindow: 4 });
  await steps(2);
  const headers = [];
  for (let i = 0; i < 4; i++) headers.push((await sign()).header);
  for (const index of [2, 0, 1]) expect((await send(headers[index])).status).toBe(200);
  expect((await send(headers[0])).reason).toBe('stale-session');
  expect((await send(headers[3])).reason).toBe('stale-session');
  expect(await steps(3)).toEqual(['continued', 'continued', 'accepted']);
});

test('a count below the window or above nc-max is stale', async () => {
  const { steps, sign, send } = await connect({ ncWindow: 2 });
  await steps(2);
  const [early, , late] = [await sign(), await sign(), await sign()];
  expect([(await send(late.header)).status, (await send(early.header)).reason]).toEqual([
    200,
    'stale-session',
  ]);

  const limited = await connect({ ncMax: 5 });
  await limited.steps(2);
  Object.assign(limited.state.keys, { nc: 5, ncMax: 9 });
  expect((await limited.send((await limited.sign()).header)).reason).toBe('stale-session');
});

test('a key exchange allows one guess', async () => {
  const { step, sign, send } = await connect();
  await step();
  const { header } = await sign();
  expect((await send(header.replace(/vkc=\w+/, `vkc=${'0'.repeat(64)}`))).reason).toBe('auth-failed');
  expect((await send(header)).reason).toBe('stale-session');
});

test('a removed account ends its session', async () => {
  const { steps, accounts } = await connect();
  await steps(2);
  accounts.clear();
  expect(await steps(1)).toEqual(['rejected']);
});

test('the session table is bounded', async () => {
  const store = memoryStore({ maxEntries: 2 });
  const first = await connect({ store });
  await first.steps(2);
  for (let i = 0; i < 2; i++) await (await connect({ store })).step();
  expect(await first.steps(3)).toEqual(['continued', 'continued', 'accepted']);
});

test.each([
  [/kc1=\w+/, `kc1=${'f'.repeat(66)}`, 'invalid-parameters'],
  ['version=1', 'version=2', 'invalid-parameters'],
  ['validation=host', 'validation=tls-unique', 'invalid-parameters'],
  ['version=1', 'version=1, vkc=00', 'invalid-parameters'],
  ['realm="R"', 'realm="S"', 'initial'],
])('the server refuses %s changed to %s', async (from, to, reason) => {
  const { sign, send } = await connect();
  const { header } = await sign();
  expect(parseCredentials(header).params.get('user')).toBe('Renée');
  expect((await send(header.replace(from, to))).reason).toBe(reason);
});

test.each([
  [0, /ks1=\w+/, `ks1=${'f'.repeat(66)}`],
  [0, 'p256-sha256', 'p521-sha512'],
  [0, /nc-max=\d+/, 'nc-max=01'],
  [0, 'version=1', 'version=1, reason=initial'],
  [0, 'a.test', 'b.test'],
  [1, /vks=\w/, 'vks=00'],
  [1, /sid=\w/, 'sid=00'],
  [1, /vks=/, 'other='],
  [1, 'version=1', 'version=2'],
])('the client refuses step %i with %s changed to %s', async (index, from, to) => {
  const { step, steps } = await connect();
  await steps(index);
  expect(await step((text) => text.replace(from, to))).toBe('forged');
});

test('a relay under another name cannot use the proof', async () => {
  const { step, state, steps } = await connect();
  await step();
  state.keys.vh = 'http://relay.test:80';
  expect(await steps(1)).toEqual(['rejected']);
});

test.each([
  [{}, 'origin'],
  [{ origin: 'https://a.test' }, 'certificate'],
  [{ origin, authScope: '*.test' }, 'authScope'],
  [{ origin, algorithm: 'x' }, 'algorithm'],
])('the options %j are refused', (options, word) => {
  expect(() => mutual(() => undefined, options)).toThrow(word);
});
