import { afterEach, expect, test, vi } from 'vitest';
import { readFields, setsTimeout, signedHeaders } from '../../../../src/extension/transport/headers.ts';

const header = (name, value) => ({ name, value });
afterEach(() => void vi.unstubAllGlobals());

test.each([
  ['chrome', [{ value: 'Basic realm="ü"' }], ['Basic realm="\xc3\xbc"']],
  ['chrome', [{ binaryValue: [0x42, 0xfc] }], ['B\xfc']],
  ['chrome', [{ value: 'Basic' }, { value: 'Digest' }], ['Basic', 'Digest']],
  ['firefox', [{ value: 'Basic realm="\xc3\xbc"' }], ['Basic realm="\xc3\xbc"']],
  ['firefox', [{ value: 'Basic\nDigest' }], ['Basic', 'Digest']],
])("%s's %j is read as lines of bytes, and a cookie is not read", (build, values, lines) => {
  vi.stubGlobal('__BUILD__', build);
  const headers = [
    header('Set-Cookie', 'a=1'),
    ...values.map((each) => ({ name: 'WWW-Authenticate', ...each })),
  ];
  expect(readFields(headers)).toEqual({ 'www-authenticate': lines });
});

const accept = header('Accept', '*/*');
test.each([
  ['adds a login', [accept], { header: 'new' }, [accept, header('Authorization', 'new')]],
  ['replaces one', [header('AUTHORIZATION', 'old')], { header: 'new' }, [header('Authorization', 'new')]],
  ['removes each', [header('authorization', 'a'), accept, header('Authorization', 'b')], {}, [accept]],
  ["keeps a proxy's", [header('Proxy-Authorization', 'a')], {}, [header('Proxy-Authorization', 'a')]],
  ['asks past the cache', undefined, { revalidate: true }, [header('Cache-Control', 'no-cache')]],
  [
    "keeps the page's own word to the cache",
    [header('cache-control', 'no-store')],
    { revalidate: true },
    [header('cache-control', 'no-store')],
  ],
])('signing %s', (_name, headers, signing, expected) => {
  expect(signedHeaders(headers, signing)).toEqual(expected);
});

test.each([
  [{ 'authentication-control': ['Basic realm="A"', 'Basic realm="B", Logout-Timeout=0'] }, true],
  [{ 'authentication-control': ['Basic realm="A", no-auth=true'] }, false],
  [{ 'www-authenticate': ['Basic realm="A", logout-timeout=0'] }, false],
])('whether %j may set a timeout: %s', (fields, expected) => {
  expect(setsTimeout(fields)).toBe(expected);
});
