// The gate behind the manual's own configurations, in front of an application in Python.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { createVerifier } from '../../src/kit/server/index.ts';
import { find } from '../../src/tools/scripts/programs.js';
import { makeCertificate } from '../support/certificate.js';
import { COMMAND } from '../support/command.js';
import { codeBlocks } from '../support/docs.js';
import { exchange, startApp } from '../support/echo-app.js';
import { freePort, nginxAround, startProgram } from './servers.js';

// WSGI merges Remote_User with Remote-User, which is what a visitor would try.
const APP = `
import sys
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIServer, make_server
def app(environ, respond):
    name = environ.get('HTTP_REMOTE_USER')
    text = ('hello ' + name if name else 'guest') + (' with a password' if 'HTTP_AUTHORIZATION' in environ else '')
    respond('200 OK', [('Content-Type', 'text/html; charset=utf-8')])
    return [('<link rel="icon" href="data:,"><title>%s</title>%s' % (text, text)).encode('latin1')]
make_server('127.0.0.1', int(sys.argv[1]), app, type('Server', (ThreadingMixIn, WSGIServer), {'daemon_threads': True})).serve_forever()
`;

/** A folder with each kind of password file, written by the real programs. */
export async function membersFolder(origin) {
  const dir = mkdtempSync(join(tmpdir(), 'vestibule-gate-'));
  chmodSync(dir, 0o755);
  const members = [
    ['alice', 'wonder'],
    ['root', 'toor'],
  ];
  writeFileSync(
    join(dir, 'members.htpasswd'),
    members.map((each) => execFileSync(find('htpasswd'), ['-nbB', ...each])).join(''),
  );
  // Detached from the terminal, htdigest reads the password from its input.
  execFileSync('setsid', ['htdigest', '-c', join(dir, 'members.htdigest'), 'Members', 'alice'], {
    input: 'wonder\nwonder\n',
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const verifier = await createVerifier({
    username: 'alice',
    password: 'wonder',
    realm: 'Members',
    authScope: origin,
  });
  writeFileSync(join(dir, 'members.verifiers'), `alice:${verifier}\n`);
  return dir;
}

/**
 * `config` adds to the manual's configuration file, and `edit` changes the proxy's. `page` names the recipe: on
 * `gate` the gate is a proxy itself. `app` is the port of an application to use.
 */
export async function startGate(
  proxy,
  config = {},
  edit = (text) => text,
  { page = 'forward-auth', app } = {},
) {
  const [port, gatePort, innerPort] = [await freePort(), await freePort(), await freePort()];
  const appPort = app ?? (await freePort());
  const origin = `https://example.test:${port}`;
  const dir = await membersFolder(origin);
  const { cert, key } = makeCertificate();
  const documented = edit(codeBlocks(page, proxy === 'nginx' ? 'nginx' : 'caddyfile')[0], dir)
    .replaceAll('/etc/ssl/example.com', dir)
    .replaceAll(':8055', `:${innerPort}`)
    .replaceAll(':3000', `:${appPort}`)
    .replaceAll(':8054', `:${gatePort}`)
    .replace('listen 443', `listen 127.0.0.1:${port}`)
    .replace('example.com {', `${origin} {\nbind 127.0.0.1`);
  const files = {
    'fullchain.pem': cert,
    'key.pem': key,
    'index.html': 'static',
    'gate.json': JSON.stringify({
      ...JSON.parse(codeBlocks('gate', 'json')[0]),
      origin,
      certificate: 'fullchain.pem',
      ...(page === 'gate'
        ? { upstream: `http://127.0.0.1:${appPort}`, trustedProxies: ['127.0.0.1'] }
        : { upstream: undefined }),
      ...config,
    }),
    config:
      proxy === 'nginx' ? nginxAround(dir, documented) : `{\nadmin off\nauto_https off\n}\n${documented}`,
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(dir, name), content);

  const args =
    proxy === 'nginx'
      ? ['-c', `${dir}/config`, '-e', 'stderr']
      : ['run', '--adapter', 'caddyfile', '--config', `${dir}/config`];
  const programs = await Promise.all([
    startProgram(
      process.execPath,
      [COMMAND, 'gate', '--config', join(dir, 'gate.json'), '--port', gatePort],
      gatePort,
    ),
    ...(app ? [] : [startProgram(find('python'), ['-c', APP, appPort], appPort)]),
    startProgram(find(proxy), args, port, {
      env: { ...process.env, XDG_DATA_HOME: dir, XDG_CONFIG_HOME: dir },
    }),
  ]);

  return {
    dir,
    origin,
    port,
    cert,
    log: programs[0].output,

    /** Sends the path exactly as it is written. */
    async get(path, headers = {}, localAddress = '127.0.0.1') {
      const answer = await exchange({
        port,
        path,
        servername: 'example.test',
        ca: cert,
        localAddress,
        headers: { host: `example.test:${port}`, ...headers },
      });
      return { ...answer, text: answer.text.replace(/.*>/s, '') };
    },

    async stop() {
      await Promise.all(programs.map(({ stop }) => stop()));
      rmSync(dir, { recursive: true, force: true });
    },
  };
}

/** The command by itself, in a folder from `membersFolder`. `config` goes to its file. */
export async function runGate(config, { files = {}, env, command = COMMAND, port: wanted } = {}) {
  const port = wanted ?? (await freePort());
  const dir = await membersFolder(config.origin ?? `http://127.0.0.1:${port}`);
  const write = (name, content) => writeFileSync(join(dir, name), content);
  const configure = (more) =>
    write(
      'gate.json',
      JSON.stringify({ realm: 'Members', users: 'members.htpasswd', port, ...config, ...more }, null, 2),
    );
  configure();
  for (const [name, content] of Object.entries(files)) write(name, content);
  const program = await startProgram(process.execPath, [command, 'gate', '--config', 'gate.json'], port, {
    cwd: dir,
    env: { ...process.env, ...env },
  });
  return {
    port,
    dir,
    write,
    configure,
    log: program.output,
    child: program.child,
    exited: program.exited,
    get: (path, headers, more) => exchange({ port, path, headers, ...more }),
    async stop() {
      program.child.kill('SIGKILL');
      await program.exited;
      rmSync(dir, { recursive: true, force: true });
    },
  };
}

/** The same in front of the echoing app, for as long as the test runs. */
export async function gateWithApp(config, more) {
  const app = await startApp();
  const gate = await runGate({ upstream: app.origin, ...config }, more);
  onTestFinished(() => Promise.all([gate.stop(), app.stop()]));
  return { app, gate };
}
