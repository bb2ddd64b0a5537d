import { expect, test } from 'vitest';
import { basic, digest } from '../../../src/protocol/index.ts';
import { parseResponse } from '../../../src/protocol/response.ts';
import { isRefusal, mayBeNewNonce, provesNothing } from '../../../src/protocol/verdicts.ts';

const asking = (challenge) => parseResponse({ status: 401, fields: { 'www-authenticate': [challenge] } });

test.each([
  ['Basic realm=renamed', true, true],
  ['Basic realm=renamed', false, false],
  ['Digest realm=R, nonce=n', true, false],
])('after Basic, "%s" at a URL that asked (%s) is a refusal: %s', (challenge, wasAsked, refusal) => {
  expect(isRefusal({ is: 'elsewhere' }, { scheme: 'basic', realm: 'R' }, asking(challenge), wasAsked)).toBe(
    refusal,
  );
});

test.each([
  [200, false, false],
  [403, false, false],
  [429, false, true],
  [503, false, true],
  [503, true, false],
])('a %i, verified: %s, proves nothing: %s', (status, verified, nothing) => {
  expect(provesNothing({ is: 'accepted', verified }, status)).toBe(nothing);
});

test('only a scheme with nonces, in its own realm, gets another try for a new one', () => {
  const tries = (scheme, challenge) =>
    mayBeNewNonce(scheme, { scheme: scheme.name, realm: 'R' }, asking(challenge));
  expect([
    tries(digest, 'Digest realm=R'),
    tries(digest, 'Digest realm=S'),
    tries(basic, 'Basic realm=R'),
  ]).toEqual([true, false, false]);
});
