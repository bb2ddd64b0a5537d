export const MAX_LINE_LENGTH = 2000;

const MASK = '***';

// Proofs allow guessing a password offline; nonces and session ids help to replay a request.
const secretParam =
  /\b((?:rspauth|vks|ks1|sid|\w*nonce|opaque|\w*token|\w*secret|\w*key|hash|\w*password|\w*session\w*)\*?\s*=\s*)("(?:[^"\\]|\\.)*"?|[^\s,]*)/gi;

const token68 = /((?:^|,)\s*[\w-]+ +)[\w.~+/-]{8,}=*(?=\s*(?:,|$))/g;

export const maskField = (line: string): string =>
  line.slice(0, MAX_LINE_LENGTH).replace(token68, '$1masked').replace(secretParam, `$1"${MASK}"`);

/** A query often holds a token, so only its names are kept. */
export const maskUrl = (url: string): string =>
  url
    .slice(0, MAX_LINE_LENGTH)
    .replace(/\?.*/s, (query) => query.replace(/(?<=[?&])([^&=]*=)?[^&]*/g, `$1${MASK}`));
