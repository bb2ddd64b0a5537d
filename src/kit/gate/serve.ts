// A running gate: one listener, and the site and the store that a reload may replace.
import { once } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { Server as SecureServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import type { Store } from '../server/index.ts';
import { memoryStore } from '../server/store.ts';
import { guarded } from '../server/unavailable.ts';
import { createListener } from './listener.ts';
import { log, logError } from './log.ts';
import { watchOpenRequests } from './open-requests.ts';
import { textReply } from './pages/pages.ts';
import { answer } from './proxy/answer.ts';
import { connectRedis } from './redis.ts';
import { GATE_PORT, type GateConfig, standsInFront } from './settings/schema.ts';
import { createSite, type Site } from './site.ts';

const HEALTH_PATH = '/.vestibule/health';
const HEALTH_EXPIRY = 1000;
const DRAIN_SECONDS = 20;
const RENEWAL_CHECK = 2000;

export interface Gate {
  server: Server;
  origin: string;
  /** If it rejects, the earlier settings stay in use. */
  reload(config: GateConfig): Promise<void>;
  stop(): Promise<void>;
}

/** What the listener and the store were made from. */
const fixedOf = (config: GateConfig) => ({
  '--port': config.port ?? GATE_PORT,
  '--host': config.host ?? '127.0.0.1',
  '--redis': config.redis,
  'whether the gate serves https': Boolean(config.key),
  'whether the gate is a proxy': standsInFront(config),
});

export async function serveGate(config: GateConfig): Promise<Gate> {
  const fixed = fixedOf(config);
  // Sessions and counts outlast a reload.
  const stores = new Map<string, Store>();
  const redis = config.redis === undefined ? undefined : await connectRedis(config.redis);
  function storeFor(use: string): Store {
    const store = stores.get(use) ?? (redis ? guarded(redis.store) : memoryStore());
    stores.set(use, store);
    return store;
  }
  const openRequests = watchOpenRequests(() => site);
  const service = { storeFor, warn: log, onAdmitted: openRequests.add };
  let site: Site = await createSite(config, service);

  /** A proxy that asks about a visitor's request must never take this answer for a yes. */
  const asksHealth = ({ url, headers }: IncomingMessage) =>
    url === (site.config.healthPath ?? HEALTH_PATH) && (standsInFront(config) || !headers['x-forwarded-uri']);

  /** A Redis that has become a replica, or is full, can still be read. Checks that overlap share one write. */
  let writing: Promise<void> | undefined;
  async function tellHealth(response: ServerResponse): Promise<void> {
    try {
      site.members.has('');
      writing ??= redis?.store
        .update('health', HEALTH_EXPIRY, () => true)
        .finally(() => {
          writing = undefined;
        });
      await writing;
      answer(response, textReply(200, 'ok'));
    } catch {
      answer(response, textReply(503, 'Logins cannot be checked just now'));
    }
  }

  const { server, drain } = createListener(
    (request, response, upgrade) =>
      (asksHealth(request) ? tellHealth(response) : site.handle(request, response, upgrade)).catch(
        (error) => {
          logError(error);
          response.destroy();
        },
      ),
    standsInFront(config),
    config.key ? site.certificate?.current() : undefined,
  );

  function useCertificate(): void {
    if (!(server instanceof SecureServer) || !site.certificate) return;
    server.setSecureContext(site.certificate.current());
    server.closeIdleConnections();
  }
  const renewals = setInterval(() => site.certificate?.renew() && useCertificate(), RENEWAL_CHECK).unref();
  server.on('close', () => {
    clearInterval(renewals);
    openRequests.stop();
    redis?.close();
  });

  const { '--port': port, '--host': host } = fixed;
  await once(server.listen(port, host), 'listening').catch(({ code }) =>
    Promise.reject(new Error(`Cannot listen on ${host}:${port}: ${code}`)),
  );
  // Such as too many open files.
  server.on('error', logError);
  const authority = `${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;

  return {
    server,
    origin: `${config.key ? 'https' : 'http'}://${authority}`,
    async reload(next) {
      for (const [name, value] of Object.entries(fixedOf(next)))
        if (value !== fixed[name as keyof typeof fixed])
          throw new Error(`It takes a restart to change ${name}`);
      const [before, after] = [site, await createSite(next, service)];
      site = after;
      if (!after.certificate?.current().cert.equals(before.certificate?.current().cert ?? Buffer.of()))
        useCertificate();
    },
    stop: () => drain((site.config.drainTimeout ?? DRAIN_SECONDS) * 1000),
  };
}
