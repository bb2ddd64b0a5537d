// The three kinds of password file, as far as writing them goes. Lines are byte strings.
import { hash } from 'bcryptjs';
import { decodeText, encodeText } from '../../protocol/bytes.ts';
import { digestSecret } from '../../protocol/schemes/digest-hash.ts';
import { createVerifier } from '../../server/schemes/verifier.ts';
import { algorithmOf, type GateSettings } from '../gate/config.ts';

const BCRYPT_COST = 10;
const BCRYPT_BYTES = 72;

export interface PasswordFile {
  path: string;
  /** The account that a line is for, if it is for one of this site's. */
  nameIn(line: string): string | undefined;
  lineFor(username: string, password: string): Promise<string>;
}

const fieldsOf = (line: string) => {
  const text = decodeText(line).trim();
  return text === '' || text.startsWith('#') ? [] : text.split(':');
};

const basicFile = (path: string): PasswordFile => ({
  path,
  nameIn: (line) => fieldsOf(line)[0]?.normalize(),
  async lineFor(username, password) {
    if (Buffer.byteLength(password) > BCRYPT_BYTES)
      throw new Error(`The password is longer than the ${BCRYPT_BYTES} bytes that bcrypt reads`);
    // The two prefixes mean the same, and Apache knows only this one on every system.
    return encodeText(`${username}:${(await hash(password, BCRYPT_COST)).replace('$2b$', () => '$2y$')}`);
  },
});

const digestFile = (path: string, realm: string): PasswordFile => ({
  path,
  nameIn(line) {
    const [name, ...rest] = fieldsOf(line);
    return rest.slice(0, -1).join(':') === realm ? name?.normalize() : undefined;
  },
  lineFor: async (username, password) =>
    encodeText(`${username}:${realm}:${digestSecret('MD5', { username, password }, encodeText(realm))}`),
});

const mutualFile = (path: string, { realm, origin, algorithm }: GateSettings): PasswordFile => ({
  path,
  nameIn: (line) => fieldsOf(line).slice(0, -1).join(':').normalize() || undefined,
  async lineFor(username, password) {
    if (realm === undefined || !URL.canParse(origin ?? ''))
      throw new Error('--verifiers needs --realm, and --origin, the address at which users see the site');
    const verifier = await createVerifier({
      username,
      password,
      realm,
      authScope: new URL(origin ?? '').origin,
      algorithm: algorithmOf({ algorithm }),
    });
    return encodeText(`${username}:${verifier}`);
  },
});

export function filesOf(settings: GateSettings): PasswordFile[] {
  const { users, digestUsers, verifiers, realm } = settings;
  if (digestUsers && (realm === undefined || /\p{Cc}/u.test(realm)))
    throw new Error('--digest-users needs a --realm of one line');
  const files = [
    users && basicFile(users),
    digestUsers && digestFile(digestUsers, realm ?? ''),
    verifiers && mutualFile(verifiers, settings),
  ].flatMap((file) => file || []);
  if (files.length === 0) throw new Error('user needs --users, --digest-users, --verifiers or --config');
  return files;
}
