import { readFileSync, statSync } from 'node:fs';
import { decodeText, fromBytes } from '../protocol/bytes.ts';
import { Unavailable } from '../server/unavailable.ts';

export interface FileFault {
  path: string;
  /** From 1. */
  line: number;
  /** Names the file and the line, and quotes nothing of it. */
  message: string;
}

export interface FileOptions {
  /** Hears of each line that cannot be used, whenever the file is read. The default is `console.warn`. */
  onFault?(fault: FileFault): void;
}

/** A line's account, what is wrong with it, or nothing where the line is somebody else's. */
type ReadLine = (
  line: string,
) => { name: string; value: string } | { name: string; problem: string } | undefined;

function linesOf(bytes: Buffer): string[] {
  const wide = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.subarray(0, 2).toString('hex')];
  const text = wide ? new TextDecoder(wide).decode(bytes) : fromBytes(bytes);
  // Each line is decoded alone, so one in Latin-1 does not spoil the others. `trim` also takes a byte-order mark.
  return text.split(/\r*\n|\r/).map((line) => (wide ? line : decodeText(line)).trim());
}

/**
 * Returns a function that gives the file's accounts as they are now. It throws at once if there is no such file.
 * Of a name's lines the first `counts` in Apache's formats.
 */
export function followAccounts(
  path: string,
  options: FileOptions | undefined,
  readLine: ReadLine,
  counts: 'first' | 'last' = 'first',
): () => ReadonlyMap<string, string> {
  const { onFault = ({ message }: FileFault) => console.warn(message) } = options ?? {};
  let known = { stamp: '', accounts: new Map<string, string>() };

  function read(): Map<string, string> {
    const accounts = new Map<string, string>();
    // One line of a name counts. If that line is bad, no other stands in for it.
    const seen = new Set<string>();
    const lines = [...linesOf(readFileSync(path)).entries()];
    for (const [index, line] of counts === 'first' ? lines : lines.reverse()) {
      const result = line && !line.startsWith('#') ? readLine(line) : undefined;
      if (!result) continue;
      const name = result.name.normalize();
      const problem =
        'problem' in result
          ? result.problem
          : !name
            ? 'has no name'
            : seen.has(name)
              ? { first: 'repeats an earlier name', last: 'is replaced by a later line' }[counts]
              : undefined;
      seen.add(name);
      if (problem)
        onFault({
          path,
          line: index + 1,
          message: `${path}: line ${index + 1} ${problem}, so it lets nobody in`,
        });
      else if ('value' in result) accounts.set(name, result.value);
    }
    return accounts;
  }

  function current(): ReadonlyMap<string, string> {
    try {
      const { ino, size, mtimeNs, ctimeNs } = statSync(path, { bigint: true });
      const stamp = [ino, size, mtimeNs, ctimeNs].join();
      if (stamp !== known.stamp) known = { stamp, accounts: read() };
      return known.accounts;
    } catch (cause) {
      throw new Unavailable(`${path} cannot be read: ${(cause as NodeJS.ErrnoException).code}`, { cause });
    }
  }

  current();
  return current;
}
