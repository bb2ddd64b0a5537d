// The gate as a proxy, beside Caddy's basicauth and reverse_proxy, and a bare proxy with no login. All stand in front of one nginx.
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { compareSync } from 'bcryptjs';
import { find, provide } from '../../src/tools/scripts/programs.js';
import { freePort, nginxAround, startProgram } from '../interop/servers.js';
import { COMMAND } from '../support/command.js';
import { begin, exchange, startApp } from '../support/echo-app.js';
import { ALICE, basicHeader } from '../support/site.js';
import { sleep } from '../support/wait.js';
import { interleave, report, reportRatio, spread, timed } from './measure.js';

const SECONDS = 3;
const GUESSERS = 8;
const SAMPLES = 500;
const REFUSALS = 1_000_000;

// Each request has a new address, a new name of 1,000 characters and a wrong password.
const REFUSED = `
local n = 0
request = function()
  n = n + 1
  local address = string.format("198.%d.%d.%d", 18 + math.floor(n / 65536) % 2, math.floor(n / 256) % 256, n % 256)
  local login = string.format('Digest realm="R", username="%d%s"', n, string.rep("x", 1000))
  return wrk.format("GET", "/", { Authorization = login, ["X-Forwarded-For"] = address })
end`;

async function wrk(port, seconds, ...flags) {
  const args = ['-t1', '-c32', `-d${seconds}s`, ...flags, `http://127.0.0.1:${port}/`];
  const { stdout } = await promisify(execFile)(find('wrk'), args);
  const read = (pattern) => Number(pattern.exec(stdout)?.[1] ?? 0);
  return { rate: read(/Requests\/sec:\s+([\d.]+)/), refused: read(/3xx responses: (\d+)/) };
}

/** In ticks of 10 ms. */
function processorTimeOf({ child }) {
  const fields = readFileSync(`/proc/${child.pid}/stat`, 'utf8').split(' ');
  return Number(fields[13]) + Number(fields[14]);
}

const memberLoad = (program) => async () => {
  const before = processorTimeOf(program);
  const { rate, refused } = await wrk(program.port, SECONDS, '-H', `Authorization: ${ALICE}`);
  if (refused > 0) throw new Error('A member was refused');
  return { rate, microseconds: ((processorTimeOf(program) - before) * 10_000) / (rate * SECONDS) };
};

async function compareRates(programs) {
  const contenders = Object.entries(programs).map(([name, program]) => [name, memberLoad(program)]);
  const rounds = await interleave(Object.fromEntries(contenders), 7, 2);
  const of = (name, figure) => rounds[name].map((round) => round[figure]);
  for (const name of Object.keys(programs))
    report(
      `${name}: requests per second; processor µs for each`,
      `${spread(of(name, 'rate'), 0)}; ${spread(of(name, 'microseconds'), 0)}`,
    );
  for (const name of ['floor', 'caddy'])
    reportRatio(`the gate's rate against ${name}`, of('gate', 'rate'), of(name, 'rate'));
}

/** The guessers come from changing loopback addresses, so no limit stops them. */
async function latenciesAt(port) {
  const agent = new Agent({ keepAlive: true });
  let [running, count] = [true, 0];
  const guessers = Array.from({ length: GUESSERS }, async () => {
    while (running) {
      const headers = { authorization: basicHeader('alice', `guess ${++count}`) };
      const { status } = await exchange({
        port,
        headers,
        localAddress: `127.1.${count >> 8}.${count & 255 || 1}`,
      });
      if (status !== 401) throw new Error(`A guess got ${status}`);
    }
  });
  await sleep(1000);
  const times = [];
  for (const until = Date.now() + 30_000; times.length < SAMPLES && Date.now() < until; await sleep(5))
    times.push(await timed(() => exchange({ port, agent, headers: { authorization: ALICE } }))());
  running = false;
  await Promise.all(guessers);
  agent.destroy();
  return `${spread(times, 1)}; 99th percentile ${times.sort((a, b) => a - b)[Math.floor(times.length * 0.99)].toFixed(1)}`;
}

const megabytesOf = ({ child }) =>
  Math.round(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024);

async function memoryInUpload(gate) {
  const sizes = [];
  const request = begin({ port: gate.port, method: 'PUT', headers: { authorization: ALICE } });
  const chunk = Buffer.alloc(1e6);
  const body = function* () {
    for (let sent = 0; sent <= 1000; sent++) {
      if (sent % 250 === 0) sizes.push(megabytesOf(gate));
      yield chunk;
    }
  };
  const [[response]] = await Promise.all([once(request, 'response'), pipeline(body, request)]);
  if (JSON.parse(await response.toArray()).size < 1e9) throw new Error('The upload was cut');
  return sizes.join(', ');
}

async function memoryInRefusals(gate, script) {
  const sizes = [megabytesOf(gate)];
  for (let sent = 0, rounds = 0; sent < REFUSALS && rounds < 300; rounds++) {
    sent += (await wrk(gate.port, 2, '-s', script)).refused;
    if (sent >= (sizes.length * REFUSALS) / 4) sizes.push(megabytesOf(gate));
  }
  return sizes.join(', ');
}

export async function gate() {
  provide(['wrk', 'nginx', 'caddy', 'htpasswd']);
  const dir = mkdtempSync(join(tmpdir(), 'vestibule-bench-'));
  chmodSync(dir, 0o755);
  const [appPort, caddyPort, floorPort] = [await freePort(), await freePort(), await freePort()];
  const line = execFileSync(find('htpasswd'), ['-nbB', '-C', '10', 'alice', 'wonder']).toString().trim();
  const files = {
    users: `${line}\n`,
    digest: '',
    'refused.lua': REFUSED,
    nginx: nginxAround(
      dir,
      `server { listen 127.0.0.1:${appPort}; access_log off; keepalive_requests 1000000; return 200 hello; }`,
    ),
    Caddyfile: `{\nadmin off\n}\nhttp://:${caddyPort} {\nbind 127.0.0.1\nbasicauth {\n${line.replace(':', ' ')}\n}\nreverse_proxy 127.0.0.1:${appPort}\n}`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
  const options = { cwd: dir, env: { ...process.env, XDG_DATA_HOME: dir, XDG_CONFIG_HOME: dir } };
  const app = await startApp();
  const caddy = { port: caddyPort, ...(await startProgram(find('caddy'), ['run'], caddyPort, options)) };
  const floorArgs = [fileURLToPath(import.meta.resolve('./gate-floor.js')), floorPort, appPort];
  const floor = { port: floorPort, ...(await startProgram(process.execPath, floorArgs, floorPort)) };
  const programs = [
    app,
    caddy,
    floor,
    await startProgram(find('nginx'), ['-c', join(dir, 'nginx'), '-e', 'stderr'], appPort),
  ];
  async function startGate(upstream, ...more) {
    const port = await freePort();
    const args = [
      COMMAND,
      'gate',
      '--users',
      'users',
      '--realm',
      'R',
      '--port',
      port,
      '--upstream',
      upstream,
      ...more,
    ];
    programs.push({ port, ...(await startProgram(process.execPath, args, port, options)) });
    return programs.at(-1);
  }

  try {
    const gate = await startGate(`http://127.0.0.1:${appPort}`);
    await compareRates({ gate, floor, caddy });
    if (process.env.RATES_ONLY) return;
    const { hash } = await interleave({ hash: timed(() => compareSync('x', line.slice(6))) }, 5);
    report('one hash in ms', spread(hash, 0));
    report(`a member's latency in ms while ${GUESSERS} guess: the gate`, await latenciesAt(gate.port));
    report('  Caddy', await latenciesAt(caddyPort));
    report('MB at each quarter of a 1 GB upload', await memoryInUpload(await startGate(app.origin)));
    const refusing = await startGate(
      app.origin,
      '--digest-users',
      'digest',
      '--trusted-proxies',
      '127.0.0.1',
    );
    refusing.child.stderr.removeAllListeners('data').resume();
    report(
      'MB at each quarter of a million refusals',
      await memoryInRefusals(refusing, join(dir, 'refused.lua')),
    );
  } finally {
    await Promise.all(programs.map(({ stop }) => stop()));
    rmSync(dir, { recursive: true, force: true });
  }
}
