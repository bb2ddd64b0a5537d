// From the gate's password files to the schemes that it offers.

import type { Accounts, FileFault } from '../files/accounts.ts';
import { followSecrets } from '../files/htdigest.ts';
import { followHashes, lookupIn } from '../files/htpasswd.ts';
import { createPasswordCheck } from '../files/password-check.ts';
import { followVerifiers } from '../files/verifiers.ts';
import { basic, digest, mutual, type ServerScheme } from '../server/index.ts';
import type { NodeRequest } from '../server/schemes/scheme.ts';
import { algorithmNamed } from '../server/schemes/verifier.ts';
import type { Certificate } from './certificate.ts';
import type { GateConfig } from './settings/schema.ts';
import { blaming, SettingError } from './settings/setting-error.ts';

export interface Member {
  name: string;
  scheme: Name;
  /** The hash or verifier that their login was checked against. */
  secret: string;
}

/** Each function throws while a file cannot be read. */
export interface Members {
  schemes: ServerScheme<Member>[];
  has(name: string): boolean;
  /** Whether the account is still there, with the same password. */
  isCurrent(member: Member): boolean;
}

interface Source {
  scheme: ServerScheme<Member>;
  accounts(): Accounts;
}

const SETTINGS = { basic: 'users', digest: 'digestUsers', mutual: 'verifiers' } as const;
type Name = keyof typeof SETTINGS;

/** One for the process, so that a reload forgets no checked password. */
const checkPassword = createPasswordCheck();

function memberIn(accounts: Accounts, name: string, scheme: Name): Member | undefined {
  const secret = accounts.get(name);
  return secret === undefined ? undefined : { name, scheme, secret };
}

/** A busy gate takes many requests in one turn of the event loop, and one look at the file serves them all. */
function oncePerTurn<Value>(read: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    if (value !== undefined) return value;
    setImmediate(() => {
      value = undefined;
    });
    value = read();
    return value;
  };
}

function namesOf(config: GateConfig): Name[] {
  // Behind nginx all challenges share one line. Chrome reads only the first of them, and stumbles over Mutual's
  // parameters after Digest's, but not after Basic's.
  const all: Name[] = config.verifiers ? ['basic', 'digest', 'mutual'] : ['digest', 'basic'];
  const names =
    config.schemes?.map((name) => name.trim().toLowerCase()) ?? all.filter((name) => config[SETTINGS[name]]);
  if (names.length === 0) throw new Error('gate needs --users, --digest-users or --verifiers');
  if (!names.every((name): name is Name => Object.hasOwn(SETTINGS, name)))
    throw new SettingError('schemes', '--schemes must list some of basic, digest and mutual');
  return names;
}

export function readMembers(
  config: GateConfig,
  certificate: Certificate | undefined,
  warn: (message: string) => void,
): Members {
  const { realm, origin } = config;
  const onFault = ({ message }: FileFault) => warn(message);

  const open: Record<Name, (path: string) => Source> = {
    basic(path) {
      const accounts = oncePerTurn(followHashes(path, { onFault }));
      const check = lookupIn(accounts, checkPassword);
      const scheme = basic(async (name, password) => {
        const member = memberIn(accounts(), name, 'basic');
        return (await check(name, password)) !== undefined && member;
      });
      return { scheme: { ...scheme, repeatable: true }, accounts };
    },
    digest(path) {
      const accounts = followSecrets(path, { realm, onFault });
      function find(name: string) {
        const user = memberIn(accounts(), name, 'digest');
        return user && { user, secret: user.secret };
      }
      return { scheme: digest(find, { algorithms: ['MD5'] }), accounts };
    },
    mutual(path) {
      const algorithm = blaming('algorithm', () => algorithmNamed(config.algorithm));
      if (!origin) throw new Error('--verifiers needs --origin, the address at which users see the site');
      if (origin.startsWith('https:') && !certificate)
        throw new SettingError('origin', 'An https --origin needs --certificate');
      if (config.key && !origin.startsWith('https:'))
        throw new SettingError('origin', 'With --key, --origin must start with https://');
      const accounts = followVerifiers(path, { algorithm, onFault });
      function find(name: string) {
        const user = memberIn(accounts(), name, 'mutual');
        return user && { user, verifier: user.secret };
      }
      const seen =
        certificate && ((request?: unknown) => certificate.seenOn((request as NodeRequest)?.socket));
      const options = { origin, algorithm, path: ['/'], certificate: seen };
      return { scheme: blaming('origin', () => mutual(find, options)), accounts };
    },
  };

  function sourceOf(name: Name): Source {
    const path = config[SETTINGS[name]];
    if (!path)
      throw new SettingError(
        'schemes',
        `${name} needs its file: --users for basic, --digest-users for digest, --verifiers for mutual`,
      );
    const source = blaming(SETTINGS[name], () => open[name](path));
    if (source.accounts().values.size === 0) {
      const where = name === 'digest' ? ` in the realm ${JSON.stringify(realm)}` : '';
      warn(`${path} has no account${where}, so it lets nobody in. Add one with: vestibule user add`);
    }
    return source;
  }

  const sources = new Map(namesOf(config).map((name) => [name, sourceOf(name)]));
  return {
    schemes: [...sources.values()].map(({ scheme }) => scheme),
    has: (name) => [...sources.values()].some(({ accounts }) => accounts().get(name) !== undefined),
    isCurrent: ({ name, scheme, secret }) => sources.get(scheme)?.accounts().get(name) === secret,
  };
}
