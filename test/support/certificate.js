import { execFileSync } from 'node:child_process';

/** A fresh self-signed certificate for the test hosts. */
export function makeCertificate(...options) {
  const key = options.length > 0 ? options : ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256'];
  const names = 'subjectAltName=IP:127.0.0.1,DNS:example.test,DNS:*.example.test,DNS:proxied.test';
  const args = [
    'req',
    '-x509',
    ...key,
    '-nodes',
    '-days',
    '2',
    '-subj',
    '/CN=example.test',
    '-addext',
    names,
    '-addext',
    'basicConstraints=critical,CA:FALSE',
    '-keyout',
    '-',
  ];
  const pem = execFileSync('openssl', args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] });
  const start = pem.indexOf('-----BEGIN CERTIFICATE');
  return { key: pem.slice(0, start), cert: pem.slice(start) };
}
