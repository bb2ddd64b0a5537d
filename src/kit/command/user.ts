// `vestibule user`: one account, in all of a gate's password files.
import { existsSync } from 'node:fs';
import { displayText } from '../../protocol/display-text.ts';
import { editFiles, readBytes } from '../files/edit-files.ts';
import { checkKind, filesOf, type PasswordFile } from '../files/formats.ts';
import { linesOf, namesIn, withLine } from '../files/lines.ts';
import { readSettings } from '../gate/settings/read.ts';
import { askPassword } from './password.ts';

async function newLines(files: PasswordFile[], name: string): Promise<string[]> {
  if (name !== name.trim() || /^#|[:\p{Cc}]/u.test(name))
    throw new Error(
      'A name cannot hold a colon or a control character, start with #, or start or end with a space',
    );
  const password = (await askPassword({ twice: true })).normalize();
  if (!/^\P{Cc}+$/u.test(password)) throw new Error('The password is empty or holds a control character');
  return Promise.all(files.map((file) => file.lineFor(name, password)));
}

/** Resolves to what there is to print. */
export async function user(args: string[]): Promise<string> {
  const { settings, words } = readSettings(args);
  const [action = '', given, ...more] = words;
  const name = given?.normalize() ?? '';
  const done = new Map([
    ['add', 'Added'],
    ['passwd', 'Changed the password of'],
    ['remove', 'Removed'],
  ]).get(action);
  if (action === 'list' ? given !== undefined : !done || !name || more.length > 0)
    throw new Error('user needs add NAME, passwd NAME, remove NAME or list');
  const files = filesOf(settings);
  const paths = files.map(({ path }) => path);
  if (action !== 'add' && !paths.some(existsSync)) throw new Error(`There is no file ${paths[0]}`);
  const now = await Promise.all(paths.map(readBytes));
  if (!done)
    return [...namesIn(files, now)]
      .map((each) => displayText(each, Infinity))
      .sort()
      .join('\n');

  function checked(texts: string[]): string[] {
    for (const [index, file] of files.entries()) checkKind(file, linesOf(texts[index] ?? ''));
    const exists = namesIn(files, texts).has(name);
    if (exists === (action === 'add'))
      throw new Error(
        exists ? 'That user exists. Use passwd to change the password' : 'There is no such user',
      );
    return texts;
  }
  // Once before the password is asked for, and again under the lock.
  checked(now);
  const lines = action === 'remove' ? [] : await newLines(files, name);
  await editFiles(paths, (texts) =>
    checked(texts).map((text, index) => withLine(files[index] as PasswordFile, text, name, lines[index])),
  );
  return `${done} ${displayText(name)}`;
}
