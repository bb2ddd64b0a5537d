// Finds and replaces an account's lines in the text of a password file.
import type { PasswordFile } from './formats.ts';

/** The lines, each with its line end. */
export const linesOf = (text: string): string[] => text.match(/[^\r\n]*(\r*\n|\r)|[^\r\n]+/g) ?? [];

export const namesIn = (files: PasswordFile[], texts: string[]) =>
  new Set(
    files.flatMap((file, index) => linesOf(texts[index] ?? '').flatMap((line) => file.nameIn(line) ?? [])),
  );

/** The new line takes the place of the account's first, and its other lines go. */
export function withLine(file: PasswordFile, text: string, name: string, line?: string): string {
  const end = /\r\n/.test(text) ? '\r\n' : '\n';
  const lines = linesOf(text === '' || /[\r\n]$/.test(text) ? text : text + end);
  const first = lines.findIndex((each) => file.nameIn(each) === name);
  const kept = lines.filter((each) => file.nameIn(each) !== name);
  if (line) kept.splice(first < 0 ? kept.length : first, 0, line + end);
  return kept.join('');
}
