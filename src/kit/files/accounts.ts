import { readFileSync, type Stats, statSync } from 'node:fs';
import { decodeText, fromBytes } from '../../protocol/bytes.ts';
import { displayText } from '../../protocol/display-text.ts';
import { Interrupted, Unavailable } from '../server/unavailable.ts';

export interface FileFault {
  path: string;
  /** From 1. */
  line: number;
  /** The account that cannot log in because of it. */
  username?: string;
  /** Names the file, the line and that account, and quotes nothing else. */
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

export interface Accounts {
  values: ReadonlyMap<string, string>;
  /** Throws `Interrupted` for a name that may be in a part of the file that is still being written. */
  get(name: string): string | undefined;
}

/** Programs write in multiples of this. */
const BLOCK = 4096;
/** After this long, a file that looks half written is taken to be meant so. */
const WRITE_TIME = 60_000;

function linesOf(bytes: Buffer): string[] {
  const wide = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.subarray(0, 2).toString('hex')];
  const text = wide ? new TextDecoder(wide).decode(bytes) : fromBytes(bytes);
  // Each line is decoded alone, so one in Latin-1 does not spoil the others. `trim` also takes a byte-order mark.
  return text.split(/\r*\n|\r/).map((line) => (wide ? line : decodeText(line)).trim());
}

const isSameFile = (a: Stats, b?: Stats) =>
  a.ino === b?.ino && a.size === b.size && a.mtimeMs === b.mtimeMs && a.ctimeMs === b.ctimeMs;

/**
 * Returns a function that gives the file's accounts as they are now. It throws at once if there is no such file.
 * Of a name's lines the first `counts` in Apache's formats.
 */
export function followAccounts(
  path: string,
  options: FileOptions | undefined,
  readLine: ReadLine,
  counts: 'first' | 'last' = 'first',
): () => Accounts {
  const { onFault = ({ message }: FileFault) => console.warn(message) } = options ?? {};

  function report(line: number, problem: string, username?: string): void {
    const effect = username
      ? `${JSON.stringify(displayText(username, 64))} cannot log in. Set a new password with: vestibule user passwd`
      : 'it lets nobody in';
    onFault({ path, line, username, message: `${path}: line ${line} ${problem}, so ${effect}` });
  }

  function parse(texts: string[]): Map<string, string> {
    const values = new Map<string, string>();
    // One line of a name counts. If that line is bad, no other stands in for it.
    const seen = new Set<string>();
    const lines = [...texts.entries()];
    for (const [index, line] of counts === 'first' ? lines : lines.reverse()) {
      const result = line && !line.startsWith('#') ? readLine(line) : undefined;
      if (!result) continue;
      const name = result.name.normalize();
      // A line with no colon may be a stray password.
      if ('problem' in result)
        report(index + 1, result.problem, line.includes(':') && !seen.has(name) ? name : undefined);
      else if (!name) report(index + 1, 'has no name');
      else if (seen.has(name))
        report(index + 1, { first: 'repeats an earlier name', last: 'is replaced by a later line' }[counts]);
      else values.set(name, result.value);
      seen.add(name);
    }
    return values;
  }

  let known: (Accounts & { stats: Stats }) | undefined;
  /** The names that the file has had since it last looked whole. */
  let expected = new Set<string>();

  /** `htpasswd` and many editors empty a file and fill it again. One that was renamed into place is whole. */
  function read(stats: Stats) {
    const bytes = readFileSync(path);
    const lines = linesOf(bytes);
    const values = parse(lines);
    const looksCut = stats.ino === known?.stats.ino && (bytes.length % BLOCK === 0 || lines.at(-1) !== '');
    expected = new Set([...(looksCut ? expected : []), ...values.keys()]);
    const until = Date.now() + WRITE_TIME;
    function get(name: string): string | undefined {
      if (!values.has(name) && expected.has(name) && Date.now() < until)
        throw new Interrupted(`${path} is empty or ends in the middle of a line, as if it were half written`);
      return values.get(name);
    }
    return { stats, values, get };
  }

  function current(): Accounts {
    try {
      const stats = statSync(path);
      if (!known || !isSameFile(stats, known.stats)) known = read(stats);
      return known;
    } catch (cause) {
      const { code } = cause as NodeJS.ErrnoException;
      // Some editors move the old file away before they write the new one.
      throw new (code === 'ENOENT' ? Interrupted : Unavailable)(`${path} cannot be read: ${code}`, { cause });
    }
  }

  current();
  return current;
}
