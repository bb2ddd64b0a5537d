// From the gate's password files to the schemes that it offers.
import { followHashes, lookupIn } from '../../files/htpasswd.ts';
import { type FileFault, htdigest, verifiers } from '../../files/index.ts';
import { basic, digest, mutual, type ServerScheme } from '../../server/index.ts';
import type { NodeRequest } from '../../server/schemes/scheme.ts';
import type { Certificate } from './certificate.ts';
import { algorithmOf, type GateConfig } from './config.ts';
import { blaming, SettingError } from './setting-error.ts';

export interface Members {
  schemes: ServerScheme<string>[];
  /** It throws while a file cannot be read. */
  has(name: string): boolean;
}

interface Source {
  scheme: ServerScheme<string>;
  find(name: string): unknown;
}

const SETTINGS = { basic: 'users', digest: 'digestUsers', mutual: 'verifiers' } as const;
type Name = keyof typeof SETTINGS;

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
      const hashes = oncePerTurn(followHashes(path, { onFault }));
      return { scheme: basic(lookupIn(hashes)), find: (name) => hashes().get(name) };
    },
    digest(path) {
      const find = htdigest(path, { realm, onFault });
      return { scheme: digest(find, { algorithms: ['MD5'] }), find };
    },
    mutual(path) {
      const algorithm = blaming('algorithm', () => algorithmOf(config));
      if (!origin) throw new Error('--verifiers needs --origin, the address at which users see the site');
      if (origin.startsWith('https:') && !certificate)
        throw new SettingError('origin', 'An https --origin needs --certificate');
      if (config.key && !origin.startsWith('https:'))
        throw new SettingError('origin', 'With --key, --origin must start with https://');
      const find = verifiers(path, { algorithm, onFault });
      const seen =
        certificate && ((request?: unknown) => certificate.seenOn((request as NodeRequest)?.socket));
      const options = { origin, algorithm, path: ['/'], certificate: seen };
      return { scheme: blaming('origin', () => mutual(find, options)), find };
    },
  };

  const sources = namesOf(config).map((name) => {
    const path = config[SETTINGS[name]];
    if (path) return blaming(SETTINGS[name], () => open[name](path));
    throw new SettingError(
      'schemes',
      `${name} needs its file: --users for basic, --digest-users for digest, --verifiers for mutual`,
    );
  });
  return {
    schemes: sources.map(({ scheme }) => scheme),
    has: (name) => sources.some(({ find }) => find(name) !== undefined),
  };
}
