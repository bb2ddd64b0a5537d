// The gate's flags and its file, which hold the same settings.
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import type { AttemptLimits, Control } from '../../server/index.ts';

export interface PathRule {
  path: string;
  access?: 'public' | 'optional' | 'required';
  /** Only these members may pass. */
  users?: string[];
  control?: Control;
}

export interface GateConfig {
  realm: string;
  port?: number;
  host?: string;
  users?: string;
  digestUsers?: string;
  verifiers?: string;
  schemes?: string[];
  origin?: string;
  certificate?: string;
  algorithm?: string;
  optional?: boolean;
  control?: Control;
  logoutPath?: string;
  paths?: PathRule[];
  redis?: string;
  attempts?: false | AttemptLimits;
}

export type GateSettings = Partial<GateConfig>;

type Shape = string | { [key: string]: Shape } | [Shape];

const CONTROL = {
  ...{ authStyle: 'string', username: 'string', noAuth: 'boolean', logoutTimeout: 'number' },
  ...{ locationWhenUnauthenticated: 'string', locationWhenLogout: 'string' },
};
const FILES = ['users', 'digestUsers', 'verifiers', 'certificate'] as const;
const FLAT = {
  ...Object.fromEntries(
    [...FILES, 'realm', 'host', 'origin', 'algorithm', 'logoutPath', 'redis'].map((name) => [name, 'string']),
  ),
  ...{ port: 'number', optional: 'boolean' },
};
const SHAPE: Shape = {
  ...FLAT,
  schemes: ['string'],
  control: CONTROL,
  paths: [{ path: 'string', access: 'string', users: ['string'], control: CONTROL }],
  attempts: { perAccount: 'number', perAddress: 'number', seconds: 'number' },
};

/** A misspelt name may have been meant to keep somebody out, so nothing unknown is let pass. */
function check(value: unknown, shape: Shape, where: string): void {
  if (where === 'attempts' && value === false) return;
  const wanted = typeof shape === 'string' ? shape : Array.isArray(shape) ? 'list' : 'object';
  const type = Array.isArray(value) ? 'list' : value === null ? 'null' : typeof value;
  if (type !== wanted) throw new Error(`${where || 'The configuration'} must be a JSON ${wanted}`);
  for (const [key, item] of typeof shape === 'string' ? [] : Object.entries(value as object)) {
    const place = Array.isArray(shape) ? `${where}[${key}]` : [where, key].filter(Boolean).join('.');
    const inner = Array.isArray(shape)
      ? shape[0]
      : Object.hasOwn(shape as object, key) && (shape as Record<string, Shape>)[key];
    if (!inner) throw new Error(`The gate has no setting "${place}"`);
    check(item, inner, place);
  }
}

function readConfigFile(path: string): Partial<GateConfig> {
  let config: GateConfig;
  try {
    config = JSON.parse(readFileSync(path, 'utf8').trim());
  } catch (error) {
    // The parser's own message may quote a password from a Redis address.
    throw new Error(
      `${path} ${error instanceof SyntaxError ? 'is not valid JSON' : `cannot be read: ${(error as NodeJS.ErrnoException).code}`}`,
    );
  }
  check(config, SHAPE, '');
  for (const name of FILES) if (config[name]) config[name] = resolve(dirname(path), config[name]);
  return config;
}

const flagOf = (name: string) => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** The flags over the file, and the words that are no flags. */
export function readSettings(args: string[]): { settings: GateSettings; words: string[] } {
  const types = Object.entries({ ...FLAT, ...CONTROL, config: 'string', schemes: 'string' });
  const options = Object.fromEntries(
    types.map(([name, type]) => [flagOf(name), { type: type === 'boolean' ? 'boolean' : 'string' } as const]),
  );
  const { values, positionals: words } = parseArgs({ args, options, allowPositionals: true });
  const given = (shape: Record<string, string>) =>
    Object.fromEntries(
      Object.entries(shape).flatMap(([name, type]) => {
        const value = values[flagOf(name)];
        if (type === 'number' && value !== undefined && !/^\d+$/.test(String(value)))
          throw new Error(`--${flagOf(name)} must be a whole number`);
        return value === undefined ? [] : [[name, type === 'number' ? Number(value) : value]];
      }),
    );

  const file = typeof values.config === 'string' ? readConfigFile(values.config) : {};
  const schemes = typeof values.schemes === 'string' ? values.schemes.split(',') : file.schemes;
  return {
    settings: { ...file, ...given(FLAT), schemes, control: { ...file.control, ...given(CONTROL) } },
    words,
  };
}

/** What people write for a wildcard, a parameter or a query. As part of a rule it would match nothing. */
const NO_PATH = /[*?#{}]|\/:|\$$|\/\/|\/\.\.?(\/|$)/;

export function readConfig(args: string[]): GateConfig {
  const { settings: config, words } = readSettings(args);
  if (words.length > 0) throw new Error('gate takes only flags. Put quotes around a value that has a space');
  if (config.realm === undefined) throw new Error('gate needs --realm');
  if ((config.port ?? 0) > 65535) throw new Error('--port must be a number from 0 to 65535');
  for (const { path, access = 'required', users } of [
    ...(config.paths ?? []),
    { path: config.logoutPath ?? '/' },
  ]) {
    if (!path?.startsWith('/')) throw new Error('Each path must start with /');
    const at = path.search(NO_PATH);
    if (at >= 0)
      throw new Error(
        `${path} is not a plain path. A rule covers all below its path, so write ${path.slice(0, at + 1).replace(/\/[^/]*$/, '') || '/'} or a longer one. Percent-encode a character that is really part of it`,
      );
    if (!['public', 'optional', 'required'].includes(access))
      throw new Error(`The access of ${path} must be public, optional or required`);
    if (users && access !== 'required')
      throw new Error(`${path} lists users, so its access must be required`);
  }
  return { ...config, realm: config.realm };
}
