// All that follows from one reading of the settings. A reload makes a new site and swaps it in.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Store } from '../server/index.ts';
import { type Certificate, followCertificate } from './certificate.ts';
import { createForwardAuth } from './forward-auth.ts';
import { createJudge, type Judge } from './judge.ts';
import { type Members, readMembers } from './members.ts';
import { createPages, type Pages } from './pages/pages.ts';
import { readProxies } from './proxies.ts';
import type { Admitted, Backend } from './proxy/admitted.ts';
import { createFront } from './proxy/front.ts';
import type { GateConfig } from './settings/schema.ts';
import { warningsAbout } from './settings/warnings.ts';

export interface Site {
  config: GateConfig;
  members: Members;
  judge: Judge;
  certificate?: Certificate;
  handle(request: IncomingMessage, response: ServerResponse, upgrade?: Buffer): Promise<void>;
}

/** What outlasts a reload. */
export interface Service {
  storeFor(use: string): Store;
  /** Hears of what does not stop the start. */
  warn(message: string): void;
  onAdmitted?(admitted: Admitted): void;
}

/** Each is loaded only by the gate that uses it. */
async function backendOf(config: GateConfig, pages: Pages): Promise<Backend | undefined> {
  const { upstream, static: folder } = config;
  if (upstream !== undefined)
    return (await import('./proxy/upstream.ts')).createUpstream(upstream, config, pages);
  if (folder !== undefined) return (await import('./proxy/folder.ts')).createFolder(folder, config, pages);
  return undefined;
}

/** It opens no connection. */
export async function createSite(config: GateConfig, { storeFor, warn, onAdmitted }: Service): Promise<Site> {
  const certificate = followCertificate(config);
  const members = readMembers(config, certificate, warn);
  const proxies = readProxies(config.trustedProxies);
  const judge = createJudge(config, members, storeFor);
  const pages = createPages(config);
  const backend = await backendOf(config, pages);
  for (const warning of warningsAbout(config, members)) warn(warning);

  const handle = backend
    ? createFront({ judge, proxies, pages, backend, onAdmitted })
    : createForwardAuth(judge, proxies, pages);
  return { config, members, judge, certificate, handle };
}
