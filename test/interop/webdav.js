// Three real WebDAV servers on loopback, for alice.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { find } from '../../src/tools/scripts/programs.js';
import { makeCertificate } from '../support/certificate.js';
import { apacheAround, freePort, nginxAround, startProgram } from './servers.js';

/** As a hosted server is set up: HTTP/2 over TLS, and compression, which alters each ETag. */
function hosted(dir) {
  for (const [name, pem] of Object.entries(makeCertificate())) writeFileSync(join(dir, name), pem);
  return `
Protocols h2 http/1.1
SSLEngine on
SSLCertificateFile ${dir}/cert
SSLCertificateKeyFile ${dir}/key
SetOutputFilter DEFLATE`;
}

function apache(dir, port, scheme, protocol) {
  const secret = createHash('md5').update('alice:Files:wonder').digest('hex');
  writeFileSync(
    join(dir, 'users'),
    scheme === 'Basic'
      ? `alice:${execFileSync('openssl', ['passwd', '-apr1', 'wonder'])}`
      : `alice:Files:${secret}\n`,
  );
  const site = `
Listen 127.0.0.1:${port}
CustomLog ${dir}/access.log "%>s %m %u"
DavLockDB ${dir}/locks/db
<Location />
  Dav On
  AuthType ${scheme}
  AuthName Files
  AuthUserFile ${dir}/users
  Require valid-user
</Location>${protocol === 'https' ? hosted(dir) : ''}`;
  const modules = ['dav', 'dav_fs', 'ssl', 'http2', 'deflate'];
  writeFileSync(join(dir, 'config'), apacheAround(dir, modules, site));
  return ['-f', `${dir}/config`, '-DFOREGROUND'];
}

/** Its module answers 500 to a PUT into a folder that is missing. */
function nginx(dir, port) {
  writeFileSync(join(dir, 'users'), `alice:${execFileSync('openssl', ['passwd', '-apr1', 'wonder'])}`);
  const site = `server {
    listen 127.0.0.1:${port};
    root ${dir}/www;
    dav_methods PUT DELETE MKCOL MOVE;
    auth_basic Files;
    auth_basic_user_file ${dir}/users;
  }`;
  writeFileSync(join(dir, 'config'), nginxAround(dir, site));
  return ['-c', `${dir}/config`, '-e', 'stderr'];
}

const rclone = (dir, port) => [
  ...['serve', 'webdav', `${dir}/www`, '--addr', `127.0.0.1:${port}`, '--user', 'alice', '--pass', 'wonder'],
  ...['--config', '', '--cache-dir', `${dir}/locks`, '--dir-cache-time', '0s'],
];

/** `name` is `apache2`, or `nginx` or `rclone` with Basic over http. The address ends in two folders that do not exist yet. */
export async function startWebdav(name, scheme = 'Basic', protocol = 'http') {
  const dir = mkdtempSync(join(tmpdir(), 'vestibule-webdav-'));
  chmodSync(dir, 0o755);
  for (const folder of ['www', 'locks']) {
    mkdirSync(join(dir, folder));
    chmodSync(join(dir, folder), 0o777);
  }
  const port = await freePort();
  const program = await startProgram(
    find(name),
    { apache2: apache, nginx, rclone }[name](dir, port, scheme, protocol),
    port,
  );
  return {
    address: `${protocol}://127.0.0.1:${port}/sync/work`,
    file: join(dir, 'www/sync/work/logins.vestibule'),
    /** Apache's: "status method user" for each request. */
    log: () => readFileSync(join(dir, 'access.log'), 'utf8').trim().split('\n'),
    async stop() {
      await program.stop();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
