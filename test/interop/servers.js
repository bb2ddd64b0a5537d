// Debian's servers on loopback, each from a configuration in a temporary folder.
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { find } from '../../src/tools/scripts/programs.js';
import { isRoot } from '../../src/tools/scripts/run.js';
import { makeCertificate } from '../support/certificate.js';
import { codeBlocks } from '../support/docs.js';
import { PIXEL } from '../support/site.js';
import { waitFor } from '../support/wait.js';

const hash = (algorithm, text) => createHash(algorithm).update(text).digest('hex');

/** Each worker has its own ports, below the range that the system hands out, so none is taken meanwhile. */
let nextPort = 21000 + 200 * Number(process.env.VITEST_POOL_ID ?? 0);
export async function freePort() {
  const port = nextPort++;
  const server = createServer().listen(port, '127.0.0.1');
  const free = await once(server, 'listening').then(
    () => true,
    () => false,
  );
  if (free) await once(server.close(), 'close');
  return free ? port : freePort();
}

export const isListening = (port) => {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect').then(() => socket.destroy());
};

/** A configuration from the site owners' guide, moved to a test's port and folder. */
function documented(language, dir, port) {
  return codeBlocks('site-owners', language)[0]
    .replace(/(\*:)?8080/, `127.0.0.1:${port}`)
    .replaceAll('/var/www/html', `${dir}/www`)
    .replace(/\/etc\/\w+\/members\.htpasswd/, `${dir}/htpasswd`);
}

export const nginxAround = (dir, servers) => `
daemon off;
pid ${dir}/pid;
events {}
http {
  include /etc/nginx/mime.types;
  ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${dir}/${name};`).join(' ')}
  log_format short '$status $request_method $uri $remote_user';
  access_log ${dir}/access.log short;
  ${servers}
}`;

const APACHE_MODULES = [
  'mpm_event',
  'authn_core',
  'authn_file',
  'authz_core',
  'authz_user',
  'auth_basic',
  'auth_digest',
  'mime',
];

export const apacheAround = (dir, modules, site) => `
ServerRoot ${dir}
ServerName localhost
PidFile ${dir}/pid
ErrorLog ${dir}/error.log
${[...APACHE_MODULES, ...modules].map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`).join('\n')}
${isRoot ? 'User www-data\nGroup www-data' : ''}
DefaultRuntimeDir ${dir}
TypesConfig /etc/mime.types
DocumentRoot ${dir}/www
${site}`;

/** Starts a program, and waits until it listens on a port. */
export async function startProgram(path, args, port, options) {
  const child = spawn(path, args, { detached: true, stdio: ['ignore', 'ignore', 'pipe'], ...options });
  const exited = once(child, 'exit');
  let output = '';
  child.stderr.on('data', (chunk) => {
    output += chunk;
  });
  const stop = () => child.kill() && exited;
  await waitFor(path, () => isListening(port)).catch(async () => {
    await stop();
    throw new Error(`${path} did not start: ${output}`);
  });
  return { stop, output: () => output, child, exited };
}

const configs = {
  apache2: (dir, [plain, secure, guide]) => ({
    args: ['-f', `${dir}/config`, '-DFOREGROUND'],
    text: apacheAround(
      dir,
      ['alias', 'dir', 'headers', 'ssl', 'http2'],
      `
${[plain, secure, guide].map((port) => `Listen 127.0.0.1:${port}`).join('\n')}
CustomLog ${dir}/access.log "%s %m %U %u"
<Location /basic/>
  AuthType Basic
  AuthName Members
  AuthUserFile ${dir}/htpasswd
  Require valid-user
</Location>
<Location /digest/>
  AuthType Digest
  AuthName Members
  AuthUserFile ${dir}/md5
  Require valid-user
</Location>
<VirtualHost 127.0.0.1:${secure}>
  Protocols h2 http/1.1
  SSLEngine on
  SSLCertificateFile ${dir}/cert
  SSLCertificateKeyFile ${dir}/key
</VirtualHost>
${documented('apache', dir, guide)}`,
    ),
  }),

  nginx: (dir, [plain, secure, guide]) => ({
    args: ['-c', `${dir}/config`, '-e', 'stderr'],
    text: nginxAround(
      dir,
      `server {
    listen 127.0.0.1:${plain};
    listen 127.0.0.1:${secure} ssl http2;
    ssl_certificate ${dir}/cert;
    ssl_certificate_key ${dir}/key;
    root ${dir}/www;
    location /basic/ { auth_basic Members; auth_basic_user_file ${dir}/htpasswd; }
  }
  ${documented('nginx', dir, guide)}`,
    ),
  }),

  lighttpd: (dir, [plain, secure]) => ({
    args: ['-D', '-f', `${dir}/config`],
    text: `
server.modules = ("mod_auth", "mod_authn_file", "mod_openssl", "mod_accesslog")
server.bind = "127.0.0.1"
server.port = ${plain}
server.document-root = "${dir}/www"
index-file.names = ("index.html")
mimetype.assign = (".html" => "text/html", ".gif" => "image/gif")
accesslog.filename = "|exec cat >> ${dir}/access.log"
accesslog.format = "%s %m %U %u"
auth.backend = "htdigest"
auth.backend.htdigest.userfile = "${dir}/sha256"
auth.require = ("/digest/" => ("method" => "digest", "algorithm" => "SHA-256", "realm" => "Members", "require" => "valid-user"))
$SERVER["socket"] == "127.0.0.1:${secure}" {
  ssl.engine = "enable"
  ssl.pemfile = "${dir}/cert"
  ssl.privkey = "${dir}/key"
}`,
  }),

  squid: (dir, [port], scheme) => ({
    args: ['-N', '-n', `vestibule${port}`, '-f', `${dir}/config`],
    text: `
http_port 127.0.0.1:${port}
visible_hostname localhost
pid_filename none
hosts_file ${dir}/hosts
dns_nameservers 127.0.0.1
pinger_enable off
netdb_filename none
cache deny all
cache_log /dev/null
shutdown_lifetime 0 seconds
logformat short %>Hs %rm %ru %un
access_log stdio:${dir}/access.log short
auth_param ${scheme} program /usr/lib/squid/${scheme === 'basic' ? `basic_ncsa_auth ${dir}/htpasswd` : `digest_file_auth ${dir}/plain`}
auth_param ${scheme} realm Office proxy
acl members proxy_auth REQUIRED
acl tested dstdomain -n .proxied.test
http_access deny !members
http_access allow tested
http_access deny all`,
  }),
};

/** `scheme` is the one that squid asks for. */
export async function startServer(name, scheme) {
  const dir = mkdtempSync(join(tmpdir(), `vestibule-${name}-`));
  const ports = [await freePort(), await freePort(), await freePort()];
  const { args, text } = configs[name](dir, ports, scheme);
  const files = {
    config: text,
    'access.log': '',
    hosts: '127.0.0.1 basic.proxied.test digest.proxied.test\n',
    plain: 'alice:wonder\n',
    htpasswd: `alice:${execFileSync('openssl', ['passwd', '-apr1', 'wonder'])}`,
    md5: `alice:Members:${hash('md5', 'alice:Members:wonder')}\n`,
    sha256: `alice:Members:${hash('sha256', 'alice:Members:wonder')}\n`,
    ...makeCertificate(),
  };
  for (const folder of ['www', 'www/basic', 'www/digest']) {
    mkdirSync(join(dir, folder));
    files[`${folder}/index.html`] =
      '<!doctype html><link rel="icon" href="data:,"><title>inside</title><p>inside</p><img src="pixel.gif">';
    files[`${folder}/pixel.gif`] = PIXEL;
  }
  for (const [file, content] of Object.entries(files)) writeFileSync(join(dir, file), content);
  // Started as root, the servers go on as users of their own.
  chmodSync(dir, 0o755);
  chmodSync(join(dir, 'access.log'), 0o666);

  const program = await startProgram(find(name), args, ports[0]);

  let seen = 0;
  const lines = () => readFileSync(join(dir, 'access.log'), 'utf8').split('\n').filter(Boolean);
  return {
    ports,
    /** "status method path user" for each request since `forget`. */
    log: () => lines().slice(seen),
    forget() {
      seen = lines().length;
    },
    async stop() {
      await program.stop();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
