// Two real WebDAV servers on loopback, for alice.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { find } from '../../src/tools/scripts/programs.js';
import { makeCertificate } from '../support/certificate.js';
import { apacheAround, freePort, startProgram } from './servers.js';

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

const rclone = (dir, port) => [
  ...['serve', 'webdav', `${dir}/www`, '--addr', `127.0.0.1:${port}`, '--user', 'alice', '--pass', 'wonder'],
  ...['--config', '', '--cache-dir', `${dir}/locks`, '--dir-cache-time', '0s'],
];

/** `name` is `apache2`, or `rclone` with Basic over http. The address is that of a folder which does not exist yet. */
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
    (name === 'rclone' ? rclone : apache)(dir, port, scheme, protocol),
    port,
  );
  return {
    address: `${protocol}://127.0.0.1:${port}/sync`,
    file: join(dir, 'www/sync/logins.vestibule'),
    /** Apache's: "status method user" for each request. */
    log: () => readFileSync(join(dir, 'access.log'), 'utf8').trim().split('\n'),
    async stop() {
      await program.stop();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
