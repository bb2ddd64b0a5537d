import { createAuth, createVerifier, mutual } from '../../src/kit/server/index.ts';
import { memoryStore } from '../../src/kit/server/store.ts';
import { deniedPage, guarded, serve } from './site.js';

/** A site whose `/in/` is behind Mutual, for alice. */
export async function mutualSite({
  tls,
  host,
  origin,
  html,
  route = 'required',
  control,
  also = [],
  ...options
} = {}) {
  const site = await serve({}, { tls, host });
  origin ??= site.origin;
  const verifier = await createVerifier({
    username: 'alice',
    password: 'wonder',
    realm: 'Vault',
    authScope: options.authScope ?? origin,
    algorithm: options.algorithm,
  });
  let sessions = memoryStore();
  const store = { get: (key) => sessions.get(key), update: (...args) => sessions.update(...args) };
  const scheme = mutual((name) => name === 'alice' && { user: name, verifier }, {
    origin,
    path: ['/in/'],
    certificate: tls?.cert,
    ...options,
  });
  site.auth = createAuth({ realm: 'Vault', schemes: [scheme, ...also], store, control, page: deniedPage });
  site.routes['/in/'] = site.honest = guarded(site.auth[route](), html);
  site.dropSessions = () => {
    sessions = memoryStore();
  };
  site.exchanges = () => site.signed().filter(({ authorization }) => authorization.includes('kc1=')).length;
  return site;
}
