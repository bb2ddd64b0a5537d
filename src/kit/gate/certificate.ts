// The site's certificate, and its key where the gate serves https itself.
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { createSecureContext, TLSSocket } from 'node:tls';
import { log, logFault } from './log.ts';
import { readGivenFile } from './settings/json-file.ts';
import type { GateConfig } from './settings/schema.ts';
import { blaming, SettingError } from './settings/setting-error.ts';

export interface Pair {
  cert: Buffer;
  key?: Buffer;
}

export interface Certificate {
  current(): Pair;
  /** Reads the files again. True if they hold a new pair that can be used. */
  renew(): boolean;
  /** A connection that is older than a renewal goes on with the certificate that it began with. */
  seenOn(socket: unknown): Uint8Array;
}

export function followCertificate({ certificate, key, verifiers }: GateConfig): Certificate | undefined {
  if (!certificate || !(key || verifiers)) return undefined;
  const read = (): Pair => ({
    cert: blaming('certificate', () => readGivenFile(certificate)),
    key: key ? blaming('key', () => readGivenFile(key)) : undefined,
  });

  function checked(pair: Pair): Pair {
    let parsed: X509Certificate;
    try {
      parsed = new X509Certificate(pair.cert);
    } catch {
      throw new SettingError('certificate', `${certificate} holds no certificate`);
    }
    try {
      if (pair.key) createSecureContext(pair);
      if (!pair.key || parsed.checkPrivateKey(createPrivateKey(pair.key))) return pair;
    } catch {
      // OpenSSL's own words are of no help here.
    }
    throw new SettingError('key', `${key} is not the key of ${certificate}, in PEM and with no passphrase`);
  }

  let pair = checked(read());
  const bySocket = new WeakMap<TLSSocket, Uint8Array>();
  const textOf = ({ cert, key }: Pair) => `${cert.toString('hex')} ${key?.toString('hex')}`;

  return {
    current: () => pair,
    renew() {
      try {
        const next = read();
        if (textOf(next) === textOf(pair)) return false;
        pair = checked(next);
        log(`${certificate} was renewed`);
        return true;
      } catch (error) {
        logFault(`${(error as Error).message}. The earlier certificate stays in use`);
        return false;
      }
    },
    seenOn(socket) {
      if (!(socket instanceof TLSSocket)) return pair.cert;
      const seen = bySocket.get(socket) ?? socket.getX509Certificate()?.raw ?? pair.cert;
      bySocket.set(socket, seen);
      return seen;
    },
  };
}
