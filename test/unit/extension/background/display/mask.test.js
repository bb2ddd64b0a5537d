import { expect, test } from 'vitest';
import { MAX_LINE_LENGTH, maskField, maskUrl } from '../../../../../src/extension/background/display/mask.ts';

test.each([
  ['Basic realm="Members", charset=UTF-8', 'Basic realm="Members", charset=UTF-8'],
  [
    'Digest realm="R", nonce="abc", opaque=def, qop="auth"',
    'Digest realm="R", nonce="***", opaque="***", qop="auth"',
  ],
  ['RspAuth = "abc", nextnonce="d\\"e, f", cnonce=g', 'RspAuth = "***", nextnonce="***", cnonce="***"'],
  ['Mutual sid=ab12, ks1="cd==", vks=ef, nc-max=400', 'Mutual sid="***", ks1="***", vks="***", nc-max=400'],
  [
    "Custom access_token=abc, client_secret=def, key*=UTF-8''g",
    'Custom access_token="***", client_secret="***", key*="***"',
  ],
  [
    'Custom api_key=a, session_id=b, client_password=c',
    'Custom api_key="***", session_id="***", client_password="***"',
  ],
  ['Digest userhash=true', 'Digest userhash=true'],
  ['Digest nonce="never closed, abc', 'Digest nonce="***"'],
  ['Negotiate YIIabc+/def==, NTLM TlRMTVNTUAAC', 'Negotiate masked, NTLM masked'],
  ['Negotiate, NTLM', 'Negotiate, NTLM'],
])('the field %s is shown as %s', (line, shown) => {
  expect(maskField(line)).toBe(shown);
});

test.each([
  ['https://a.test/path', 'https://a.test/path'],
  ['https://a.test/?token=abc&page=2', 'https://a.test/?token=***&page=***'],
  ['https://a.test/?abc', 'https://a.test/?***'],
  ['https://a.test/?to=/b?key=abc==', 'https://a.test/?to=***'],
])('the URL %s is shown as %s', (url, shown) => {
  expect(maskUrl(url)).toBe(shown);
});

test('a long line is clipped, and a secret at the cut is still masked', () => {
  const start = `${'x'.repeat(MAX_LINE_LENGTH - 12)}, `;
  expect([maskField(`${start}nonce="abcdefgh", realm=R`), maskUrl(`${start}?key=abcdefgh&b=1`)]).toEqual([
    `${start}nonce="***"`,
    `${start}?key=***`,
  ]);
});
