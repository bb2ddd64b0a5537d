// The three kinds of password file, as far as writing them goes. Lines are byte strings.
import { hash } from 'bcryptjs';
import { decodeText, encodeText } from '../../protocol/bytes.ts';
import { digestSecret } from '../../protocol/schemes/digest-hash.ts';
import { algorithmNamed, createVerifier } from '../server/schemes/verifier.ts';

const BCRYPT_COST = 10;
const BCRYPT_BYTES = 72;

export interface PasswordFile {
  path: string;
  /** The flag that names such a file, and whether a line has the form of one's, whoever it is for. */
  flag: string;
  fits(line: string): boolean;
  /** The account that a line is for, if it is for one of this site's. */
  nameIn(line: string): string | undefined;
  lineFor(username: string, password: string): Promise<string>;
}

/** The paths of a site's password files, and what their lines depend on. */
type FileSettings = Partial<
  Record<'users' | 'digestUsers' | 'verifiers' | 'realm' | 'origin' | 'algorithm', string>
>;

const DIGEST_LINE = /^[^:]*:.*:[\da-f]{32}$/i;
const VERIFIER_LINE = /:([\da-f]{64,}|[\da-z+/]{300,}=*)$/i;

const fieldsOf = (line: string) => {
  const text = decodeText(line).trim();
  return text === '' || text.startsWith('#') ? [] : text.split(':');
};

const basicFile = (path: string): PasswordFile => ({
  path,
  flag: '--users',
  fits: (line) => /^[^\s"{[][^:]*:\S/.test(line) && !DIGEST_LINE.test(line) && !VERIFIER_LINE.test(line),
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
  flag: '--digest-users',
  fits: (line) => DIGEST_LINE.test(line),
  nameIn(line) {
    const [name, ...rest] = fieldsOf(line);
    return rest.slice(0, -1).join(':') === realm ? name?.normalize() : undefined;
  },
  lineFor: async (username, password) =>
    encodeText(`${username}:${realm}:${digestSecret('MD5', { username, password }, encodeText(realm))}`),
});

const mutualFile = (path: string, { realm, origin, algorithm }: FileSettings): PasswordFile => ({
  path,
  flag: '--verifiers',
  fits: (line) => VERIFIER_LINE.test(line),
  nameIn: (line) => fieldsOf(line).slice(0, -1).join(':').normalize() || undefined,
  async lineFor(username, password) {
    if (realm === undefined || !URL.canParse(origin ?? ''))
      throw new Error('--verifiers needs --realm, and --origin, the address at which users see the site');
    const verifier = await createVerifier({
      username,
      password,
      realm,
      authScope: new URL(origin ?? '').origin,
      algorithm: algorithmNamed(algorithm),
    });
    return encodeText(`${username}:${verifier}`);
  },
});

/** Throws for a file that has lines and none of its kind, such as another scheme's file or the configuration. */
export function checkKind({ path, flag, fits }: PasswordFile, lines: string[]): void {
  const used = lines.map((line) => fieldsOf(line).join(':')).filter(Boolean);
  if (used.length > 0 && !used.some(fits))
    throw new Error(
      `${path} has no line of the kind that ${flag} takes, so it was left as it is. Check the flag`,
    );
}

export function filesOf(settings: FileSettings): PasswordFile[] {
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
