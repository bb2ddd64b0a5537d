import { type Row, row, skipped } from './row.ts';

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

/** Any other word is passed over alone, so that it cannot take the next `machine` for its value. */
const WITH_VALUE = ['machine', 'macdef', 'login', 'user', 'password', 'account', 'port'];

export const isNetrc = (text: string): boolean =>
  /^\s*(machine|default|macdef)\s/.test(text.replace(/^\s*#.*/gm, '')) &&
  /(^|\s)(login|password)\s/.test(text);

const unquoted = (word: string) =>
  /^".*"$/s.test(word) ? word.slice(1, -1).replace(/\\(.)/g, (_, letter) => ESCAPES[letter] ?? letter) : word;

/** Keywords and their values, with the line of each keyword. */
function* pairsOf(text: string): Generator<[line: number, keyword: string, value: string]> {
  let pending: [number, string] | undefined;
  let inMacro = false;
  for (const [index, line] of text.split(/\r*\n|\r/).entries()) {
    inMacro &&= line.trim() !== '';
    for (const word of inMacro ? [] : (line.match(/"(?:\\.|[^"\\])*"(?!\S)|\S+/g) ?? [])) {
      // A password may start with "#". A keyword cannot.
      if (!pending && word.startsWith('#')) break;
      if (pending) yield [...pending, unquoted(word)];
      else if (word === 'default') yield [index + 1, word, ''];
      inMacro = pending?.[1] === 'macdef';
      pending = !pending && WITH_VALUE.includes(word) ? [index + 1, word] : undefined;
      if (inMacro) break;
    }
  }
}

export function readNetrc(text: string): Row[] {
  const blocks: { line: number; fields: Map<string, string> }[] = [];
  for (const [line, keyword, value] of pairsOf(text)) {
    if (['machine', 'default', 'macdef'].includes(keyword))
      blocks.push({ line, fields: new Map([[keyword, value]]) });
    else blocks.findLast(({ fields }) => !fields.has('macdef'))?.fields.set(keyword, value);
  }
  return blocks.map(({ line, fields }) => {
    const { machine, macdef, login, user, password, port } = Object.fromEntries(fields);
    if (macdef !== undefined) return skipped(line, `macdef ${macdef}`, 'netrcMacro');
    if (machine === undefined) return skipped(line, 'default', 'netrcDefault');
    const source = port && /^\d+$/.test(port) ? `${machine}:${port}` : machine;
    return password === undefined
      ? skipped(line, source, 'incomplete')
      : row(line, source, { username: login ?? user ?? '', password });
  });
}
