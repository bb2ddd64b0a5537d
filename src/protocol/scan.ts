import { decodeExtValue } from './ext-value.ts';

/** RFC 7235 §2.1. Scheme and parameter names are lower case, values unquoted. */
export interface Challenge {
  scheme: string;
  params: ReadonlyMap<string, string>;
  token68?: string;
}

export type FaultCode =
  | 'too-long'
  | 'empty'
  | 'unexpected-character'
  | 'missing-scheme'
  | 'missing-comma'
  | 'missing-space'
  | 'missing-value'
  | 'needs-quotes'
  | 'unterminated-quote'
  | 'duplicate-parameter'
  | 'parameter-after-token68'
  | 'invalid-ext-value';

export type OnFault = (code: FaultCode, position: number) => void;
export type Draft = Challenge & { params: Map<string, string> };

export const MAX_FIELD_LENGTH = 64 * 1024;

const TOKEN = 1;
const TOKEN68 = 2;
const UPPER = 4;
const SPACE = 8;
const classes = new Uint8Array(128);
for (const [pattern, flag] of [
  [/[\w!#$%&'*+.^`|~-]/, TOKEN],
  [/[\w.~+/-]/, TOKEN68],
  [/[A-Z]/, UPPER],
  [/[ \t]/, SPACE],
] as const) {
  for (let code = 0; code < 128; code++) {
    if (pattern.test(String.fromCharCode(code))) classes[code] = (classes[code] ?? 0) | flag;
  }
}
const [COMMA, EQUALS, QUOTE, BACKSLASH, STAR] = [44, 61, 34, 92, 42];

// Reading past either end would deoptimise these loops, so every index is checked first.
const codeAt = (line: string, at: number): number => (at < line.length ? line.charCodeAt(at) : -1);
const classOf = (code: number): number => (code >= 0 && code < 128 ? (classes[code] as number) : 0);

function skip(line: string, from: number, flag: number): number {
  let at = from;
  while (at < line.length && classOf(line.charCodeAt(at)) & flag) at++;
  return at;
}

const endsItem = (line: string, at: number): boolean => at >= line.length || line.charCodeAt(at) === COMMA;

function nextComma(line: string, from: number): number {
  const comma = line.indexOf(',', from);
  return comma < 0 ? line.length : comma;
}

/** The end of the token68 that starts at `from`, or `from` when there is none. */
function token68End(line: string, from: number): number {
  const body = skip(line, from, TOKEN68);
  let end = body;
  while (codeAt(line, end) === EQUALS) end++;
  if (body === from || !endsItem(line, skip(line, end, SPACE))) return from;
  // By the grammar `realm=` is a token68, but no server means it so.
  return end - from === 6 && line.slice(from, end).toLowerCase() === 'realm=' ? from : end;
}

/** The index of the quote that closes the string starting at `from`, or the line's length. */
function closingQuote(line: string, from: number): number {
  for (let quote = line.indexOf('"', from); quote >= 0; quote = line.indexOf('"', quote + 1)) {
    let before = quote - 1;
    while (line.charCodeAt(before) === BACKSLASH) before--;
    if ((quote - before) % 2 === 1) return quote;
  }
  return line.length;
}

function unescaped(quoted: string): string {
  let text = '';
  let from = 0;
  for (let slash = quoted.indexOf('\\'); slash >= 0; slash = quoted.indexOf('\\', slash + 2)) {
    text += quoted.slice(from, slash);
    from = slash + 1;
  }
  return text + quoted.slice(from);
}

/**
 * Appends the challenges of one field line to `found`, in one pass. It recovers from every fault.
 * Parameters before the first scheme extend the last challenge of an earlier line.
 */
export function scan(line: string, found: Draft[], onFault?: OnFault): void {
  if (line.length > MAX_FIELD_LENGTH) {
    onFault?.('too-long', MAX_FIELD_LENGTH);
    return;
  }
  if (onFault) {
    const control = line.search(/[^\t -~\u0080-\uffff]/);
    if (control >= 0) onFault('unexpected-character', control);
  }
  const hasEscapes = line.includes('\\');
  let current = found.length > 0 ? found[found.length - 1] : undefined;
  let extended: Set<string> | undefined;
  let separated = true;
  let afterScheme = false;
  /** A scheme with a comma right after it takes no parameters. */
  let bare = false;
  let at = 0;

  while (at < line.length) {
    const first = line.charCodeAt(at);
    if (first === COMMA || classOf(first) & SPACE) {
      if (first === COMMA) separated = true;
      at++;
      continue;
    }

    const start = at;
    let seen = 0;
    for (; at < line.length; at++) {
      const kind = classOf(line.charCodeAt(at));
      if (!(kind & TOKEN)) break;
      seen |= kind;
    }
    if (at === start) {
      onFault?.('unexpected-character', at);
      at = first === QUOTE ? closingQuote(line, at + 1) + 1 : nextComma(line, at);
      continue;
    }
    const name = seen & UPPER ? line.slice(start, at).toLowerCase() : line.slice(start, at);
    const nameEnd = at;
    at = skip(line, at, SPACE);

    if (codeAt(line, at) !== EQUALS) {
      if (!separated) {
        // A stray word is no scheme: `Basic my realm` must not offer a scheme called "realm".
        onFault?.('missing-comma', start);
        continue;
      }
      current = { scheme: name, params: new Map() };
      found.push(current);
      extended = undefined;
      separated = false;
      afterScheme = true;
      bare = at === nameEnd && endsItem(line, at);
      if (at === nameEnd) {
        if (!endsItem(line, at)) onFault?.('missing-space', at);
        continue;
      }
      const end = token68End(line, at);
      if (end > at) current.token68 = line.slice(at, end);
      at = end;
      continue;
    }

    if (!separated && !afterScheme) onFault?.('missing-comma', start);
    if (bare) onFault?.('missing-space', start);
    separated = afterScheme = bare = false;
    at = skip(line, at + 1, SPACE);
    let value: string;
    if (codeAt(line, at) === QUOTE) {
      const end = closingQuote(line, at + 1);
      if (end === line.length) onFault?.('unterminated-quote', at);
      value = line.slice(at + 1, end);
      if (hasEscapes) value = unescaped(value);
      at = end + 1;
    } else {
      const next = nextComma(line, at);
      let end = next;
      while (end > at && classOf(line.charCodeAt(end - 1)) & SPACE) end--;
      value = line.slice(at, end);
      if (end === at) onFault?.('missing-value', at);
      else if (onFault && skip(line, at, TOKEN) < end) onFault('needs-quotes', skip(line, at, TOKEN));
      at = next;
    }

    if (!current) {
      onFault?.('missing-scheme', start);
    } else if (current.token68 !== undefined) {
      onFault?.('parameter-after-token68', start);
    } else if (line.charCodeAt(nameEnd - 1) === STAR && name.length > 1 && name !== 'realm*') {
      // RFC 8187 §4.2: the extended form wins over the plain one. The realm has none (RFC 8053 §4.1).
      const plain = name.slice(0, -1);
      const text = decodeExtValue(value);
      extended ??= new Set();
      if (text === undefined) onFault?.('invalid-ext-value', start);
      else if (extended.has(plain)) onFault?.('duplicate-parameter', start);
      else {
        extended.add(plain);
        current.params.set(plain, text);
      }
    } else if (current.params.has(name)) {
      onFault?.('duplicate-parameter', start);
    } else {
      current.params.set(name, value);
    }
  }
}
