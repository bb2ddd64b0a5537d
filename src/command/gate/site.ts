// All that follows from one reading of the settings. A reload makes a new site and swaps it in.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Store } from '../../server/index.ts';
import { type Certificate, followCertificate } from './certificate.ts';
import type { GateConfig } from './config.ts';
import { createForwardAuth } from './forward-auth.ts';
import { createJudge } from './judge.ts';
import { type Members, readMembers } from './members.ts';
import { repeatedPaths } from './paths.ts';
import { readProxies } from './proxies.ts';
import type { Backend } from './proxy/admitted.ts';
import { createFront } from './proxy/front.ts';

export interface Site {
  config: GateConfig;
  members: Members;
  certificate?: Certificate;
  handle(request: IncomingMessage, response: ServerResponse, upgrade?: Buffer): Promise<void>;
}

/** Each is loaded only by the gate that uses it. */
async function backendOf(config: GateConfig): Promise<Backend | undefined> {
  const { upstream, static: folder, users, digestUsers, verifiers, key, file } = config;
  if (upstream !== undefined)
    return (await import('./proxy/upstream.ts')).createUpstream(upstream, config.upstreamTimeout);
  if (folder === undefined) return undefined;
  const secrets = [users, digestUsers, verifiers, key, file].flatMap((path) => path || []);
  return (await import('./proxy/folder.ts')).createFolder(folder, secrets);
}

/** It opens no connection. `warn` hears of what does not stop the start. */
export async function createSite(
  config: GateConfig,
  storeFor: (use: string) => Store,
  warn: (message: string) => void,
): Promise<Site> {
  const certificate = followCertificate(config);
  const members = readMembers(config, certificate, warn);
  const proxies = readProxies(config.trustedProxies);
  const judge = createJudge(config, members, storeFor);
  const backend = await backendOf(config);

  const { paths = [] } = config;
  if (backend && config.certificate && !certificate) warn('Without --key, the gate serves plain http');
  for (const path of repeatedPaths(paths)) warn(`${path} has more than one rule. The strictest holds`);
  for (const { path, users = [] } of paths)
    for (const name of users.filter((each) => !members.has(each.normalize())))
      warn(`The rule for ${path} lists ${JSON.stringify(name)}, who has no account`);

  return {
    ...{ config, members, certificate },
    handle: backend ? createFront(judge, proxies, backend) : createForwardAuth(judge, proxies),
  };
}
