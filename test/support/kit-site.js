import { basic, bearer, createAuth, createVerifier, digest, mutual } from '../../src/kit/server/index.ts';
import { guarded, serve } from './site.js';

/** A site that the middleware guards with the named schemes, for alice. */
export async function siteWith(names, tls, certificate = tls?.cert) {
  const site = await serve({}, { tls });
  const verifier = await createVerifier({
    username: 'alice',
    password: 'wonder',
    realm: 'R',
    authScope: site.origin,
  });
  const schemes = {
    Basic: () => basic((name, password) => password === 'wonder' && name),
    Digest: () => digest((name) => ({ user: name, password: 'wonder' })),
    Bearer: () => bearer((token) => token === 'wonder' && 'alice'),
    Mutual: () => mutual((user) => ({ user, verifier }), { origin: site.origin, path: ['/'], certificate }),
  };
  site.routes['/'] = guarded(
    createAuth({ realm: 'R', schemes: names.map((name) => schemes[name]()) }).required(),
  );
  return site;
}
