// What can be said of the settings without opening anything.
import { serializeControl } from '../../protocol/control.ts';
import type { Control } from '../../server/index.ts';
import { ACCESS, flagOf, type GateConfig, type GateSettings, standsInFront } from './config.ts';
import { blaming, SettingError } from './setting-error.ts';

const MAX_SECONDS = 86_400;

/** What people write for a wildcard, a parameter, a query or a list. As part of a rule it would match nothing. */
const NO_PATH = /[*?#{}<>\\\p{Cc}]|\/:|[$\s]$|[\s,|]\/|\/\/|\/\.\.?(\/|$)/u;

function checkPath(place: string, path?: string): void {
  if (!path?.startsWith('/')) throw new SettingError(place, 'Each path must start with /');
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

export function validate(config: GateSettings): GateConfig {
  const { realm, paths = [], redis } = config;
  if (realm === undefined) throw new Error('gate needs --realm');
  if (/\p{Cc}/u.test(realm)) throw new SettingError('realm', 'The realm cannot hold a control character');
  if (config.upstream !== undefined && config.static !== undefined)
    throw new SettingError('static', 'Give --upstream or --static, not both');
  if (config.key !== undefined && !(config.key && config.certificate && standsInFront(config)))
    throw new SettingError('key', '--key needs a file, --certificate, and --upstream or --static');
  if (redis !== undefined && !(/^rediss?:\/\//.test(redis) && URL.canParse(redis)))
    throw new SettingError('redis', '--redis must be a redis:// or rediss:// address');
  checkNumbers(config);
  checkControl('control', config.control);
  for (const name of ['logoutPath', 'healthPath'] as const) checkPath(name, config[name] ?? '/');

  for (const [index, { path, access = 'required', users, control }] of paths.entries()) {
    const place = `paths[${index}]`;
    checkPath(path === undefined ? place : `${place}.path`, path);
    if (!ACCESS.includes(access))
      throw new SettingError(
        `${place}.access`,
        `The access of ${path} must be public, optional, required or bypass`,
      );
    if (users && access !== 'required')
      throw new SettingError(`${place}.users`, `${path} lists users, so its access must be required`);
    checkControl(`${place}.control`, control);
  }
  return { ...config, realm };
}
