// RFC 8187 §3.2: charset'language'percent-encoded-value

import { percentDecoded } from './bytes.ts';

export function decodeExtValue(value: string): string | undefined {
  const match = /^(utf-8|iso-8859-1)'[a-z\d-]*'([\w!#$&+.^`|~%-]*)$/i.exec(value);
  if (!match) return undefined;
  const [, charset = '', encoded = ''] = match;
  if (/%(?![\da-f]{2})/i.test(encoded)) return undefined;
  if (charset.toLowerCase() === 'iso-8859-1') {
    return percentDecoded(encoded);
  }
  try {
    return decodeURIComponent(encoded);
  } catch {
    return undefined;
  }
}

export function encodeExtValue(text: string): string {
  const encoded = encodeURIComponent(text.replace(/\p{Cs}/gu, '\ufffd'));
  return `UTF-8''${encoded.replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`)}`;
}
