import { randomHex } from '../../../protocol/bytes.ts';
import { serializeAuthenticationInfo } from '../../../protocol/serialize.ts';
import { createVerifier, mutual, type ServerScheme } from '../../server/index.ts';

/** A Mutual server that knows no account. It lets everyone in, and has to make up its proof. */
export async function impostor(origin: string, realm: string): Promise<ServerScheme<string>> {
  const verifier = await createVerifier({
    username: 'nobody',
    password: randomHex(16),
    realm,
    authScope: origin,
  });
  const genuine = mutual(() => ({ user: 'victim', verifier }), { origin });
  return {
    ...genuine,
    verify(credentials, context) {
      if (!credentials.params.has('vkc')) return genuine.verify(credentials, context);
      const info = serializeAuthenticationInfo({
        version: 1,
        sid: credentials.params.get('sid'),
        vks: randomHex(32),
      });
      return { kind: 'successful', user: 'victim', info };
    },
  };
}
