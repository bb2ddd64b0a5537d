// The gate's flags and its file, which hold the same settings.
import { dirname, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import {
  MUTUAL_ALGORITHMS,
  type MutualAlgorithm,
  mutualAlgorithm,
} from '../../protocol/schemes/mutual/algorithms.ts';
import type { AttemptLimits, Control } from '../server/index.ts';
import { DEFAULT_ALGORITHM } from '../server/schemes/verifier.ts';
import { type Locate, readConfigFile, type Shape } from './config-file.ts';

/** From the loosest to the strictest. */
export const ACCESS = ['bypass', 'public', 'optional', 'required'] as const;

export interface PathRule {
  path: string;
  access?: (typeof ACCESS)[number];
  /** The rule holds for these methods alone, and its `access` is what a guest has with them. */
  methods?: string[];
  /** Only these members may pass. */
  users?: string[];
  control?: Control;
}

export interface GateConfig {
  realm: string;
  port?: number;
  host?: string;
  upstream?: string;
  upstreamTimeout?: number;
  rewriteHost?: boolean;
  userHeader?: string;
  static?: string;
  allowOutsideLinks?: boolean;
  users?: string;
  digestUsers?: string;
  verifiers?: string;
  schemes?: string[];
  origin?: string;
  certificate?: string;
  key?: string;
  algorithm?: string;
  optional?: boolean;
  allowPreflight?: boolean;
  control?: Control;
  loginPath?: string;
  logoutPath?: string;
  /** A folder of the owner's error pages. */
  pages?: string;
  healthPath?: string;
  paths?: PathRule[];
  trustedProxies?: string[];
  trustedOrigins?: string[];
  redis?: string;
  attempts?: false | AttemptLimits;
  drainTimeout?: number;
  /** Where the settings were read from. */
  file?: string;
}

export type GateSettings = Partial<GateConfig>;

const CONTROL = {
  authStyle: 'string',
  username: 'string',
  noAuth: 'boolean',
  logoutTimeout: 'number',
  locationWhenUnauthenticated: 'string',
  locationWhenLogout: 'string',
};
const FILES = ['users', 'digestUsers', 'verifiers', 'certificate', 'key', 'static', 'pages'] as const;
const typed = (type: Shape, names: readonly string[]) =>
  Object.fromEntries(names.map((name) => [name, type]));
const FLAT: Record<string, Shape> = {
  ...typed('string', FILES),
  ...typed('string', ['realm', 'host', 'origin', 'algorithm', 'redis', 'upstream', 'userHeader']),
  ...typed('string', ['loginPath', 'logoutPath', 'healthPath']),
  ...typed('number', ['port', 'upstreamTimeout', 'drainTimeout']),
  ...typed('boolean', ['optional', 'allowPreflight', 'rewriteHost', 'allowOutsideLinks']),
  ...typed(['string'], ['schemes', 'trustedProxies', 'trustedOrigins']),
};
const SHAPE: Shape = {
  ...FLAT,
  control: CONTROL,
  paths: [{ path: 'string', access: 'string', methods: ['string'], users: ['string'], control: CONTROL }],
  attempts: { perAccount: 'number', perAddress: 'number', seconds: 'number' },
};

export const flagOf = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

function fromFlags(values: Record<string, unknown>, shape: Record<string, Shape>): Record<string, unknown> {
  const given = Object.entries(shape).flatMap(([name, type]) => {
    const value = values[flagOf(name)];
    if (value === undefined) return [];
    if (Array.isArray(type)) return [[name, String(value).split(',')]];
    if (type !== 'number') return [[name, value]];
    if (!/^\d+$/.test(String(value))) throw new Error(`--${flagOf(name)} must be a whole number`);
    return [[name, Number(value)]];
  });
  return Object.fromEntries(given);
}

function fromFile(path: unknown): { file: GateSettings; locate: Locate } {
  if (typeof path !== 'string') return { file: {}, locate: (_place, message) => message };
  const { value, locate } = readConfigFile(path, SHAPE);
  const file = value as GateSettings;
  for (const name of FILES) if (file[name]) file[name] = resolve(dirname(path), file[name]);
  if (file.upstream?.startsWith('unix:'))
    file.upstream = `unix:${resolve(dirname(path), file.upstream.slice(5))}`;
  return { file: { ...file, file: path }, locate };
}

/** The flags over the file, and the words that are no flags. */
export function readSettings(args: string[]): { settings: GateSettings; words: string[]; locate: Locate } {
  const options = Object.fromEntries(
    Object.entries({ ...FLAT, ...CONTROL, config: 'string' }).map(([name, type]) => [
      flagOf(name),
      // A list may also be given by repeating its flag.
      { type: type === 'boolean' ? 'boolean' : 'string', multiple: Array.isArray(type) } as const,
    ]),
  );
  const { values, positionals: words } = parseArgs({ args, options, allowPositionals: true });
  const { file, locate } = fromFile(values.config);
  const isFlag = (place: string) => flagOf(place.replace(/^control\.|\[.*/, '')) in values;
  return {
    settings: {
      ...file,
      ...fromFlags(values, FLAT),
      control: { ...file.control, ...fromFlags(values, CONTROL) },
    },
    words,
    locate: (place, message) => (isFlag(place) ? message : locate(place, message)),
  };
}

export function algorithmOf({ algorithm = DEFAULT_ALGORITHM }: { algorithm?: string }): MutualAlgorithm {
  const known = mutualAlgorithm(algorithm);
  if (!known) throw new Error(`--algorithm must be one of ${MUTUAL_ALGORITHMS.join(', ')}`);
  return known;
}

/** Whether visitors reach the gate itself, and not a proxy that asks it. */
export const standsInFront = (config: GateSettings): boolean =>
  (config.upstream ?? config.static) !== undefined;

export const GATE_PORT = 8054;
