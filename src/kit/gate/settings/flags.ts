// The command line's flags, as the schema gives them.
import { parseArgs } from 'node:util';
import { CONTROL, FLAT, type GateSettings, GROUPS } from './schema.ts';

type Entries = Record<string, { type: string }>;

const HELP_WIDTH = 100;

export const flagOf = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

function settingsIn(values: Record<string, unknown>, entries: Entries): Record<string, unknown> {
  const given = Object.entries(entries).flatMap(([name, { type }]) => {
    const value = values[flagOf(name)];
    if (value === undefined) return [];
    if (type === 'array') return [[name, String(value).split(',')]];
    if (type !== 'number') return [[name, value]];
    if (!/^\d+$/.test(String(value))) throw new Error(`--${flagOf(name)} must be a whole number`);
    return [[name, Number(value)]];
  });
  return Object.fromEntries(given);
}

/** The settings that flags give, the path in `--config`, and the words that are no flags. */
export function readFlags(args: string[]): { flags: GateSettings; config?: string; words: string[] } {
  const options = Object.fromEntries(
    Object.entries({ ...FLAT, ...CONTROL, config: { type: 'string' } }).map(([name, { type }]) => [
      flagOf(name),
      // A list may also be given by repeating its flag.
      { type: type === 'boolean' ? 'boolean' : 'string', multiple: type === 'array' } as const,
    ]),
  );
  const { values, positionals: words } = parseArgs({ args, options, allowPositionals: true });
  const flags = { ...settingsIn(values, FLAT), control: settingsIn(values, CONTROL) };
  return { flags, config: values.config as string | undefined, words };
}

/** Every flag under its heading, in lines for the help. */
export const flagLines = (): string[] =>
  Object.entries({ ...GROUPS, 'Authentication-Control': CONTROL }).flatMap(([heading, entries]) => {
    const text = `${heading}: ${Object.keys(entries)
      .map((name) => `--${flagOf(name)}`)
      .join(' ')}`;
    const lines = text.match(new RegExp(`\\S.{0,${HELP_WIDTH}}(?= |$)`, 'g')) ?? [];
    return lines.map((line, index) => (index > 0 ? `  ${line}` : line));
  });
