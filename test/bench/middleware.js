import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { digest, kam3, parseChallenges } from '../../dist/lib/protocol.js';
import { ALICE } from '../support/site.js';
import { sleep } from '../support/wait.js';
import { interleave, report, reportRatio, spread } from './measure.js';

const REQUESTS = 2000;
const EXCHANGERS = 20;
const SAMPLES = 1000;

async function start(...args) {
  const child = fork(new URL('middleware-server.js', import.meta.url), args);
  const [port] = await once(child, 'message');
  const agent = new Agent({ keepAlive: true });
  return {
    send: (authorization) =>
      new Promise((resolve, reject) => {
        get({ host: '127.0.0.1', port, agent, headers: authorization && { authorization } }, (response) =>
          response.resume().on('end', () => resolve(response)),
        ).on('error', reject);
      }),
    cpu: async () => child.send('cpu') && (await once(child, 'message'))[0],
    stop: () => void agent.destroy() || child.disconnect(),
  };
}

async function asMember(server, header) {
  const { statusCode } = await server.send(header);
  if (statusCode !== 200) throw new Error(`A member got ${statusCode}`);
}

/** Microseconds of the server's processor time for each of a member's requests. */
const cost = (server) => async () => {
  const [challenge] = parseChallenges((await server.send()).headers['www-authenticate']);
  const state = challenge.scheme === 'digest' && digest.begin(challenge);
  const sign = () =>
    digest.sign(state, { username: 'alice', password: 'wonder' }, { method: 'GET', url: 'http://a.test/' })
      .header;
  const headers = Array.from({ length: REQUESTS }, () => (state ? sign() : ALICE));
  const before = await server.cpu();
  for (const header of headers) await asMember(server, header);
  return ((await server.cpu()) - before) / REQUESTS;
};

export async function middleware() {
  for (const names of [
    ['our Basic', 'express-basic-auth'],
    ['our Digest', 'http-auth'],
  ]) {
    const [ours, peer] = await Promise.all(names.map((name) => start(name)));
    const times = await interleave({ ours: cost(ours), peer: cost(peer) }, 21, 5);
    report(`microseconds per request, ${names[0]}`, spread(times.ours, 0));
    reportRatio(`  against ${names[1]}`, times.ours, times.peer);
    for (const server of [ours, peer]) server.stop();
  }
}

/** A member's latency while strangers exchange keys without pause. */
export async function exchanges() {
  for (const algorithm of ['iso-kam3-ec-p256-sha256', 'iso-kam3-dl-4096-sha512']) {
    const server = await start('our Mutual', algorithm);
    async function percentile() {
      const times = [];
      while (times.length < SAMPLES) {
        const begun = performance.now();
        await asMember(server, ALICE);
        times.push(performance.now() - begun);
        await sleep(2);
      }
      return times.sort((a, b) => a - b)[SAMPLES * 0.99];
    }
    await percentile();
    const idle = await percentile();

    const math = kam3(algorithm);
    const opening = `Mutual version=1, algorithm=${algorithm}, validation=host, realm="R", user="alice", kc1="${math.publicValue(math.randomSecret())}"`;
    const answers = { 401: 0, 503: 0 };
    let running = true;
    const strangers = Array.from({ length: EXCHANGERS }, async () => {
      while (running) answers[(await server.send(opening)).statusCode]++;
    });
    const busy = await percentile();
    running = false;
    await Promise.all(strangers);
    report(
      `99th percentile in ms, idle and busy: ${algorithm}`,
      `${idle.toFixed(1)}, ${busy.toFixed(1)} (target ${(idle * 3 + 10).toFixed(1)})`,
    );
    report('  exchanges made, and turned away', `${answers[401]}, ${answers[503]}`);
    server.stop();
  }
}
