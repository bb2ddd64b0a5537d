import { type Row, row, skipped } from './row.ts';

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

/** Any other word is passed over alone, so that it cannot take the next `machine` for its value. */
const WITH_VALUE = ['machine', 'macdef', 'login', 'user', 'password', 'account', 'port'];

export const isNetrc = (text: string): boolean =>
  /^\s*(machine|default|macdef)\s/i.test(text.replace(/^\s*#.*/gm, '')) &&
  /(^|\s)(login|password)\s/i.test(text);

const unquoted = (word: string) =>
  /^".*"$/s.test(word) ? word.slice(1, -1).replace(/\\(.)/g, (_, letter) => ESCAPES[letter] ?? letter) : word;

/** Keywords and their values, with the line of each keyword. */
function* pairsOf(text: string): Generator<[line: number, keyword: string, value: string]> {
  let pending: [line: number, keyword: string] | undefined;
  let inMacro = false;
  for (const [index, line] of text.split(/\r*\n|\r/).entries()) {
    inMacro &&= line.trim() !== '';
    for (const word of inMacro ? [] : (line.match(/"(?:\\.|[^"\\])*"(?!\S)|\S+/g) ?? [])) {
      const keyword = word.toLowerCase();
      // A value may stand on the next line. But a keyword there shows that the value is missing.
      if (pending && pending[0] <= index && [...WITH_VALUE, 'default'].includes(keyword)) pending = undefined;
      // A password may start with "#". A keyword cannot.
      if (!pending && word.startsWith('#')) break;
      if (pending) yield [...pending, unquoted(word)];
      else if (keyword === 'default') yield [index + 1, keyword, ''];
      inMacro = pending?.[1] === 'macdef';
      pending = !pending && WITH_VALUE.includes(keyword) ? [index + 1, keyword] : undefined;
      if (inMacro) break;
    }
  }
}

export function readNetrc(text: string): Row[] {
  const blocks: { line: number; fields: Map<string, string>; repeatsAt?: number }[] = [];
  for (const [line, keyword, value] of pairsOf(text)) {
    const block = blocks.findLast(({ fields }) => !fields.has('macdef'));
    const field = keyword === 'user' ? 'login' : keyword;
    if (['machine', 'default', 'macdef'].includes(field))
      blocks.push({ line, fields: new Map([[field, value]]) });
    // A second login or password shows that the `machine` before it was lost. They are another host's.
    else if (
      block?.fields.has(field) ||
      (field === 'login' && block?.fields.get('password')?.toLowerCase() === 'machine')
    )
      block.repeatsAt ??= line;
    else block?.fields.set(field, value);
  }
  return blocks.map(({ line, fields, repeatsAt }) => {
    const { machine, macdef, login, password, port } = Object.fromEntries(fields);
    if (macdef !== undefined) return skipped(line, `macdef ${macdef}`, 'netrcMacro');
    if (machine === undefined) return skipped(line, 'default', 'netrcDefault');
    const source = port && /^\d+$/.test(port) ? `${machine}:${port}` : machine;
    if (repeatsAt) return skipped(repeatsAt, source, 'netrcRepeats');
    return password === undefined
      ? skipped(line, source, 'incomplete')
      : row(line, source, { username: login ?? '', password });
  });
}
