// What can be said of the settings without opening anything.
import { METHODS } from 'node:http';
import { serializeControl } from '../../protocol/control.ts';
import { readOrigins } from '../server/cross-origin.ts';
import type { Control } from '../server/index.ts';
import { ACCESS, flagOf, type GateConfig, type GateSettings, standsInFront } from './config.ts';
import { loginPathsOf } from './login-paths.ts';
import { WEBSOCKET } from './methods.ts';
import { isReserved } from './proxy/headers.ts';
import { blaming, SettingError } from './setting-error.ts';

const MAX_SECONDS = 86_400;

/** What people write for a wildcard, a parameter, a query or a list. As part of a rule it would match nothing. */
const NO_PATH = /[*?#{}<>\\\p{Cc}]|\/:|[$\s]$|[\s,|]\/|\/\/|\/\.\.?(\/|$)/u;

function checkPath(place: string, path?: string, what = 'Each path'): void {
  if (!path?.startsWith('/')) throw new SettingError(place, `${what} must start with /`);
  const at = path.search(NO_PATH);
  if (at < 0) return;
  const plain = path.slice(0, at + 1).replace(/\/[^/]*$/, '') || '/';
  throw new SettingError(
    place,
    `${JSON.stringify(path).slice(1, -1)} is not a plain path. A rule covers all below its path, so write ${plain} or a longer one. Percent-encode a character that is really part of it`,
  );
}

function checkControl(place: string, control: Control = {}): void {
  for (const [name, value] of Object.entries(control))
    blaming(`${place}.${name}`, () => serializeControl({ scheme: 'Basic', realm: '' }, { [name]: value }));
}

function checkNumbers({ port = 0, upstreamTimeout = 1, drainTimeout = 1, attempts }: GateSettings): void {
  if (!Number.isInteger(port) || port < 0 || port > 65535)
    throw new SettingError('port', '--port must be a number from 0 to 65535');
  for (const [name, seconds] of Object.entries({ upstreamTimeout, drainTimeout }))
    if (!(seconds > 0 && seconds <= MAX_SECONDS))
      throw new SettingError(name, `--${flagOf(name)} must be from 1 to ${MAX_SECONDS} seconds`);
  for (const [name, value] of Object.entries(attempts || {}))
    if (!(value > 0)) throw new SettingError(`attempts.${name}`, `attempts.${name} must be a number above 0`);
}

function checkLoginPaths(config: GateSettings): void {
  for (const name of ['loginPath', 'logoutPath', 'healthPath'] as const)
    checkPath(name, config[name] ?? '/', `--${flagOf(name)}`);
  const { login, logout } = loginPathsOf(config);
  if (!/^\/[^/]+$/.test(login))
    throw new SettingError(
      'loginPath',
      '--login-path must be one name at the top, such as /login. Browsers send a login only to the folder that asked for it',
    );
  if (logout === '/' || logout === login)
    throw new SettingError('logoutPath', '--logout-path must be a path of its own, such as /logout');
}

function checkBackend(config: GateSettings): void {
  const { upstream, static: folder, userHeader } = config;
  if (upstream !== undefined && folder !== undefined)
    throw new SettingError('static', 'Give --upstream or --static, not both');
  for (const [name, needed] of [
    ['userHeader', 'upstream'],
    ['rewriteHost', 'upstream'],
    ['allowOutsideLinks', 'static'],
  ] as const)
    if (config[name] && config[needed] === undefined)
      throw new SettingError(name, `--${flagOf(name)} needs --${needed}`);
  if (userHeader !== undefined && (!/^[\w-]+$/.test(userHeader) || isReserved(userHeader)))
    throw new SettingError(
      'userHeader',
      '--user-header must be a header name with no other use, such as X-WebAuth-User',
    );
}

function checkMethods(place: string, methods?: string[]): void {
  if (
    methods &&
    !(methods.length > 0 && methods.every((name) => name === WEBSOCKET || METHODS.includes(name)))
  )
    throw new SettingError(
      place,
      `methods must list HTTP methods in capitals, such as POST, or ${WEBSOCKET}`,
    );
}

export function validate(config: GateSettings): GateConfig {
  const { realm, paths = [], redis } = config;
  if (realm === undefined) throw new Error('gate needs --realm');
  if (/\p{Cc}/u.test(realm)) throw new SettingError('realm', 'The realm cannot hold a control character');
  checkBackend(config);
  if (config.key !== undefined && !(config.key && config.certificate && standsInFront(config)))
    throw new SettingError('key', '--key needs a file, --certificate, and --upstream or --static');
  if (redis !== undefined && !(/^rediss?:\/\//.test(redis) && URL.canParse(redis)))
    throw new SettingError('redis', '--redis must be a redis:// or rediss:// address');
  checkNumbers(config);
  checkControl('control', config.control);
  checkLoginPaths(config);
  for (const [index, origin] of (config.trustedOrigins ?? []).entries())
    blaming(`trustedOrigins[${index}]`, () => readOrigins([origin]));

  for (const [index, { path, access = 'required', methods, users, control }] of paths.entries()) {
    const place = `paths[${index}]`;
    checkPath(path === undefined ? place : `${place}.path`, path);
    if (!ACCESS.includes(access))
      throw new SettingError(
        `${place}.access`,
        `The access of ${path} must be public, optional, required or bypass`,
      );
    if (users && access !== 'required')
      throw new SettingError(`${place}.users`, `${path} lists users, so its access must be required`);
    checkMethods(`${place}.methods`, methods);
    checkControl(`${place}.control`, control);
  }
  return { ...config, realm };
}
