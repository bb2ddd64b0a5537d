// Checks each setting against the schema, and then the settings against each other. It opens no file.
import * as v from 'valibot';
import { loginPathsOf } from '../login-paths.ts';
import { flagOf } from './flags.ts';
import { FLAG, type GateConfig, type GateSettings, settingsSchema, standsInFront } from './schema.ts';
import { placeOf, SettingError } from './setting-error.ts';

function checkLoginPaths(config: GateSettings): void {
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
  if (config.upstream !== undefined && config.static !== undefined)
    throw new SettingError('static', 'Give --upstream or --static, not both');
  for (const [name, needed] of [
    ['userHeader', 'upstream'],
    ['rewriteHost', 'upstream'],
    ['allowOutsideLinks', 'static'],
  ] as const)
    if (config[name] && config[needed] === undefined)
      throw new SettingError(name, `--${flagOf(name)} needs --${needed}`);
  if (config.key !== undefined && !(config.key && config.certificate && standsInFront(config)))
    throw new SettingError('key', '--key needs a file, --certificate, and --upstream or --static');
}

export function validate(config: GateSettings): GateConfig {
  const { file: _, ...settings } = config;
  const { realm } = settings;
  if (realm === undefined) throw new Error('gate needs --realm');
  const [issue] = v.safeParse(settingsSchema, settings).issues ?? [];
  if (issue)
    throw new SettingError(placeOf(issue), issue.message.replace(FLAG, `--${flagOf(placeOf(issue))}`));
  checkBackend(config);
  checkLoginPaths(config);
  return { ...config, realm };
}
