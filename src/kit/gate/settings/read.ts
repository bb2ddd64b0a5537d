// Reads the settings from the flags and the configuration file. A flag wins over the file.
import { dirname, resolve } from 'node:path';
import * as v from 'valibot';
import { readFlags } from './flags.ts';
import { type Locate, readJsonFile } from './json-file.ts';
import { FLAT, filePath, type GateSettings, settingsSchema } from './schema.ts';
import { placeOf } from './setting-error.ts';

/** A misspelt name may have been meant to keep somebody out, so it is an error. The value is never quoted. */
function wrongShape(issue: v.BaseIssue<unknown>): string {
  const place = placeOf(issue);
  if (issue.expected === 'never') return `The gate has no setting ${JSON.stringify(place)}`;
  if (issue.input === undefined) return `${place} is missing`;
  const type = { array: 'list', strict_object: 'object' }[issue.type] ?? issue.type;
  return `${place || 'The configuration'} must be a JSON ${type}`;
}

function readFile(path: string): { file: GateSettings; locate: Locate } {
  const { value, locate } = readJsonFile(path);
  const issue = v.safeParse(settingsSchema, value).issues?.find(({ kind }) => kind === 'schema');
  if (issue) throw new Error(locate(placeOf(issue), wrongShape(issue)));

  const given = value as GateSettings;
  const beside = (name: string) => resolve(dirname(path), name);
  const paths = Object.entries(given)
    .filter(([name, text]) => FLAT[name as keyof typeof FLAT] === filePath && text)
    .map(([name, text]) => [name, beside(text as string)]);
  const socket = given.upstream?.startsWith('unix:') && {
    upstream: `unix:${beside(given.upstream.slice(5))}`,
  };
  return { file: { ...given, ...Object.fromEntries(paths), ...socket, file: path }, locate };
}

/** The settings have the schema's types. `validate` checks their values. */
export function readSettings(args: string[]): { settings: GateSettings; words: string[]; locate: Locate } {
  const { flags, config, words } = readFlags(args);
  const { file, locate } = config === undefined ? {} : readFile(config);
  const isFlag = (place: string) => place.replace(/^control\.|\[.*/, '') in { ...flags, ...flags.control };
  return {
    settings: { ...file, ...flags, control: { ...file?.control, ...flags.control } },
    words,
    locate: (place, message) => (locate && !isFlag(place) ? locate(place, message) : message),
  };
}
