// Changes password files so that two writers take turns, and who may read a file stays as it was. Where it can, it
// replaces a file in one step, so that a reader sees it as it was or as it will be.
import { type FileHandle, open, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { copyAccess } from './copy-access.ts';

const LOCK_WAIT = 10_000;

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code;
const unwritable = (path: string, error: unknown) => new Error(`${path} cannot be written: ${codeOf(error)}`);

/** For `catch`: a file that is not there yet gives `value`. */
const ifMissing =
  <Value>(value: Value) =>
  (error: unknown) =>
    codeOf(error) === 'ENOENT' ? value : Promise.reject(error);

/** The lock is the file that the new content goes to, so that one rename both stores and unlocks. */
async function lock(path: string) {
  for (const until = Date.now() + LOCK_WAIT; ; await sleep(20)) {
    try {
      return await open(`${path}.lock`, 'wx', 0o600);
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw unwritable(path, error);
      if (Date.now() > until)
        throw new Error(`${path} is locked. If no other run is at work, delete ${path}.lock`);
    }
  }
}

/** A file as a byte string, so that the lines which stay keep their bytes. Empty if there is no such file. */
export async function readBytes(path: string): Promise<string> {
  const text = await readFile(path, 'latin1').catch(ifMissing(''));
  if (text.includes('\0')) throw new Error(`${path} is not UTF-8. Save it as that first`);
  return text;
}

/**
 * Opens a file that has to be written in place, because its lock cannot stand in for it: the file has a second name,
 * which would keep the old accounts, or its access cannot be copied. Undefined when the lock can be renamed over it.
 */
async function openUnlessReplaceable(path: string): Promise<FileHandle | undefined> {
  const old = await stat(path).catch(ifMissing(undefined));
  if (!old || (old.nlink === 1 && (await copyAccess(path, `${path}.lock`)))) return undefined;
  return open(path, 'r+').catch((error) => Promise.reject(unwritable(path, error)));
}

/** The file is never empty meanwhile. Blank lines cover its old end, where part of a line could pass for an account. */
async function overwrite(file: FileHandle, text: string): Promise<void> {
  await file.writeFile(text.padEnd((await file.stat()).size, '\n'), 'latin1');
  await file.truncate(text.length);
  await file.sync();
}

/** `change` gets all the files' contents, in order. If it throws, no file changes. */
export async function editFiles(paths: string[], change: (texts: string[]) => string[]): Promise<void> {
  const real = await Promise.all(paths.map((path) => realpath(path).catch(ifMissing(path))));
  if (new Set(real).size < real.length) throw new Error('Each scheme needs a file of its own');
  const locks = new Map<string, FileHandle>();
  const inPlace = new Map<string, FileHandle | undefined>();
  try {
    for (const path of real.toSorted()) locks.set(path, await lock(path));
    const texts = change(await Promise.all(real.map(readBytes)));
    const textOf = (path: string) => texts[real.indexOf(path)] ?? '';
    for (const [path, file] of locks) {
      inPlace.set(path, await openUnlessReplaceable(path));
      await overwrite(file, textOf(path));
    }
    for (const [path, file] of locks) {
      await file.close();
      const target = inPlace.get(path);
      if (target) {
        // Should this fail, the lock stays as the one whole copy.
        locks.delete(path);
        await overwrite(target, textOf(path)).catch((error) => {
          throw new Error(
            `${path} may be half written: ${codeOf(error)}. Its new content is in ${path}.lock`,
          );
        });
        await rm(`${path}.lock`);
      } else {
        await rename(`${path}.lock`, path);
        locks.delete(path);
      }
    }
  } finally {
    for (const file of inPlace.values()) await file?.close();
    for (const [path, file] of locks) await file.close().then(() => rm(`${path}.lock`));
  }
}
