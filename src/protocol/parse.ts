import { type Challenge, type Draft, type FaultCode, MAX_FIELD_LENGTH, type OnFault, scan } from './scan.ts';

/** A header field: one line, or each of its lines. */
export type Field = string | readonly string[];

/** RFC 7235 §2.1: credentials have the grammar of one challenge. */
export type Credentials = Challenge;

export interface Fault {
  code: FaultCode;
  /** Which line of the field, from 0. */
  line: number;
  /** Offset in that line, from 0. */
  position: number;
  /** Names the fault and its position. It never quotes the field, which may hold a secret. */
  message: string;
}

export interface ParseOptions {
  /** Throw a HeaderSyntaxError at the first departure from the grammar. */
  strict?: boolean;
  /** Hears of every fault that the lenient parse recovers from, an over-long line included. */
  onFault?: (fault: Fault) => void;
}

export class HeaderSyntaxError extends SyntaxError {
  override name = 'HeaderSyntaxError';
  readonly code: FaultCode;
  readonly line: number;
  readonly position: number;

  constructor(fault: Fault) {
    super(fault.message);
    this.code = fault.code;
    this.line = fault.line;
    this.position = fault.position;
  }
}

const causes: Record<FaultCode, string> = {
  'too-long': `The field is over ${MAX_FIELD_LENGTH / 1024} KiB and is ignored`,
  empty: 'The field names no scheme',
  'unexpected-character': 'Unexpected character',
  'missing-scheme': 'A parameter comes before any scheme',
  'missing-comma': 'A comma is missing',
  'missing-space': 'A space is missing after the scheme',
  'missing-value': 'A parameter has no value',
  'needs-quotes': 'A value needs quotes',
  'unterminated-quote': 'A quoted string is never closed',
  'duplicate-parameter': 'A parameter is given twice',
  'parameter-after-token68': 'A parameter follows a token68',
  'invalid-ext-value': 'An RFC 8187 value is malformed',
};

function reporter({ strict, onFault }: ParseOptions, line: number): OnFault {
  return (code, position) => {
    const fault = { code, line, position, message: `${causes[code]} (position ${position})` };
    if (strict) throw new HeaderSyntaxError(fault);
    onFault?.(fault);
  };
}

function scanField(field: Field, found: Draft[], options?: ParseOptions): Draft[] {
  if (typeof field === 'string') scan(field, found, options && reporter(options, 0));
  else for (const [index, line] of field.entries()) scan(line, found, options && reporter(options, index));
  return found;
}

/** Parses WWW-Authenticate and the fields that share its grammar. Unless `strict`, it never throws. */
export function parseChallenges(field: Field): Challenge[];
export function parseChallenges(field: Field, options: ParseOptions | undefined): Challenge[];
export function parseChallenges(field: Field, options?: ParseOptions): Challenge[] {
  const found = scanField(field, [], options);
  if (options?.strict && found.length === 0) reporter(options, 0)('empty', 0);
  return found;
}

/** Parses Authorization or Proxy-Authorization. */
export function parseCredentials(field: string, options?: ParseOptions): Credentials | undefined {
  const found = parseChallenges(field, options);
  if (options && found.length > 1) reporter(options, 0)('unexpected-character', field.indexOf(','));
  return found[0];
}

/** Parses Authentication-Info (RFC 7615): parameters with no scheme. A leading scheme is tolerated. */
export function parseAuthenticationInfo(field: Field, options?: ParseOptions): ReadonlyMap<string, string> {
  const bare: Draft = { scheme: '', params: new Map() };
  const [, prefixed] = scanField(field, [bare], options);
  if (options && prefixed) reporter(options, 0)('missing-value', 0);
  return prefixed && bare.params.size === 0 ? prefixed.params : bare.params;
}

/** A parameter's integer. One too large to hold is replaced with a large one, as RFC 8120 §6 allows. */
export const readInteger = (text = '', largest = Number.MAX_SAFE_INTEGER): number | undefined =>
  /^(0|[1-9]\d*)$/.test(text) ? Math.min(Number(text), largest) : undefined;
