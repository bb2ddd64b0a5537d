// Changes password files so that a reader sees each as it was or as it will be, and two writers take turns.
import { chmod, chown, open, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';

const LOCK_WAIT = 10_000;

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code;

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
      if (codeOf(error) !== 'EEXIST') throw new Error(`${path} cannot be written: ${codeOf(error)}`);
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

/** `change` gets all the files' contents, in order. If it throws, no file changes. */
export async function editFiles(paths: string[], change: (texts: string[]) => string[]): Promise<void> {
  const real = await Promise.all(paths.map((path) => realpath(path).catch(ifMissing(path))));
  if (new Set(real).size < real.length) throw new Error('Each scheme needs a file of its own');
  const locks = new Map<string, Awaited<ReturnType<typeof lock>>>();
  try {
    for (const path of real.toSorted()) locks.set(path, await lock(path));
    const texts = change(await Promise.all(real.map(readBytes)));
    for (const [path, file] of locks) {
      await file.writeFile(texts[real.indexOf(path)] ?? '', 'latin1');
      await file.sync();
      const old = await stat(path).catch(ifMissing(undefined));
      if (!old) continue;
      await chown(`${path}.lock`, old.uid, old.gid).catch(() =>
        Promise.reject(new Error(`${path} would lose its owner or group. Run this as its owner, or as root`)),
      );
      await chmod(`${path}.lock`, old.mode);
    }
    for (const [path, file] of locks) {
      await file.close();
      await rename(`${path}.lock`, path);
      locks.delete(path);
    }
  } finally {
    for (const [path, file] of locks) await file.close().then(() => rm(`${path}.lock`));
  }
}
