import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { displayText } from '../../../src/protocol/display-text.ts';
import {
  decodeText,
  encodeText,
  HeaderSyntaxError,
  parseAuthenticationInfo,
  parseChallenges,
  parseCredentials,
  serializeAuthenticationInfo,
  serializeChallenge,
  serializeChallenges,
} from '../../../src/protocol/index.ts';

const plain = (challenges) =>
  challenges.map(({ params, ...rest }) => ({ ...rest, params: Object.fromEntries(params) }));
const SHARED = new URL('../../../../shared/cases/challenges.json', import.meta.url);
const seeded = { seed: 8053, numRuns: 500 };

describe('the lenient parse', () => {
  test.skipIf(!existsSync(SHARED))('agrees with the shared cases', () => {
    for (const { header, challenges } of JSON.parse(readFileSync(SHARED, 'utf8')))
      expect(plain(parseChallenges(header)), header).toEqual(challenges);
  });

  test.each([
    ['dIgEsT ReAlM = "A, b=c" ,, NONCE=n', [['digest', { realm: 'A, b=c', nonce: 'n' }]]],
    [
      'One, Two a=1, Three',
      [
        ['one', {}],
        ['two', { a: '1' }],
        ['three', {}],
      ],
    ],
    [
      ['Basic realm=a', 'charset=UTF-8', 'Bearer'],
      [
        ['basic', { realm: 'a', charset: 'UTF-8' }],
        ['bearer', {}],
      ],
    ],
    ['Basic realm="say \\"hi\\" \\\\", x=1', [['basic', { realm: 'say "hi" \\', x: '1' }]]],
    ['Basic realm=first, REALM=second', [['basic', { realm: 'first' }]]],
    ['Basic realm=two words , x=', [['basic', { realm: 'two words', x: '' }]]],
    ['Basic Realm=', [['basic', { realm: '' }]]],
    ['Basic realm="open', [['basic', { realm: 'open' }]]],
    ['Digest realm="a" nonce="b"', [['digest', { realm: 'a', nonce: 'b' }]]],
    [
      'Basic stray words, Bearer',
      [
        ['basic', {}],
        ['bearer', {}],
      ],
    ],
    ['orphan=1, "junk, Fake", Basic', [['basic', {}]]],
    ["X t=plain, t*=UTF-8'de'%C3%BC%E2%82%AC", [['x', { t: 'ü€' }]]],
    ["X t*=iso-8859-1''%FC, u*=UTF-8''%FF, realm*=UTF-8''a", [['x', { t: 'ü', 'realm*': "UTF-8''a" }]]],
    ['', []],
  ])('%j', (field, expected) => {
    expect(plain(parseChallenges(field))).toEqual(expected.map(([scheme, params]) => ({ scheme, params })));
  });

  test('reads a token68, credentials and Authentication-Info', () => {
    expect(plain(parseChallenges('Negotiate a+/b==, NTLM c'))).toMatchObject([
      { token68: 'a+/b==' },
      { token68: 'c' },
    ]);
    expect(parseCredentials('Bearer mF_9.B5f-4')).toMatchObject({ scheme: 'bearer', token68: 'mF_9.B5f-4' });
    for (const field of ['qop=auth, NextNonce="n"', 'Digest qop=auth, nextnonce=n']) {
      expect([...parseAuthenticationInfo(field)]).toEqual([
        ['qop', 'auth'],
        ['nextnonce', 'n'],
      ]);
    }
  });

  test('ignores a line over 64 KiB, and says why', () => {
    const line = (length) => 'Basic realm='.padEnd(length, 'x');
    const faults = [];
    expect(parseChallenges(line(65_536))).toHaveLength(1);
    expect(
      plain(parseChallenges([line(65_537), 'Bearer'], { onFault: (fault) => faults.push(fault) })),
    ).toEqual([{ scheme: 'bearer', params: {} }]);
    expect(faults).toMatchObject([
      { code: 'too-long', line: 0, message: expect.stringContaining('over 64 KiB') },
    ]);
  });

  test('never throws, and strict mode throws exactly when it reports a fault', () => {
    const noise = fc.string({
      unit: fc.constantFrom(...'ab=,"\\ *\'%\t\n\0ü€', 'Basic ', 'realm', "UTF-8''"),
      maxLength: 30,
    });
    fc.assert(
      fc.property(noise, (field) => {
        const faults = [];
        const found = parseChallenges(field, { onFault: (fault) => faults.push(fault) });
        expect(found).toEqual(parseChallenges(field));
        const strict = () => parseChallenges(field, { strict: true });
        if (faults.length > 0 || found.length === 0) expect(strict).toThrow(HeaderSyntaxError);
        else expect(strict()).toEqual(found);
      }),
      { ...seeded, numRuns: 3000 },
    );
  });
});

test.each([
  ['Basic realm="open', 'unterminated-quote', 12],
  ['Basic realm=two words', 'needs-quotes', 15],
  ['Basic a=1, a=2', 'duplicate-parameter', 11],
  ['Basic a="1" b=2', 'missing-comma', 12],
  ['Basic a=1, b=', 'missing-value', 13],
  ['a=1', 'missing-scheme', 0],
  ['Basic abc, a=1', 'parameter-after-token68', 11],
  ['Basic a*=nonsense', 'invalid-ext-value', 6],
  ['Basic a="\n"', 'unexpected-character', 9],
  [' ', 'empty', 0],
])('strict mode refuses %j: %s at %i', (field, code, position) => {
  expect(() => parseChallenges(field, { strict: true })).toThrow(expect.objectContaining({ code, position }));
});

describe('serializing', () => {
  test('what is written is read back, strictly', () => {
    const name = fc.stringMatching(/^[a-m][a-z\d-]{0,8}$/);
    const value = fc.string({ unit: 'grapheme' }).filter((text) => !/\p{Cc}/u.test(text));
    const challenge = fc.oneof(
      fc.record({
        scheme: name,
        params: fc
          .uniqueArray(fc.tuple(name, value), { selector: ([key]) => key })
          .map((pairs) => new Map(pairs)),
      }),
      fc.record({ scheme: name, params: fc.constant(new Map()), token68: fc.base64String({ minLength: 4 }) }),
    );
    fc.assert(
      fc.property(fc.array(challenge, { minLength: 1 }), (challenges) => {
        expect(plain(parseChallenges(serializeChallenges(challenges), { strict: true }))).toEqual(
          plain(challenges),
        );
      }),
      seeded,
    );
  });

  test('writes text by RFC 8187, and a realm as its bytes', () => {
    const params = { realm: encodeText('Zürich'), username: 'Renée (x)', stale: 'true' };
    expect(serializeChallenge({ scheme: 'Digest', params }, { bare: ['stale'] })).toBe(
      'Digest realm="Z\xc3\xbcrich", username*=UTF-8\'\'Ren%C3%A9e%20%28x%29, stale=true',
    );
  });

  test.each(['\r', '\n', '\0'])('refuses %j anywhere, without quoting the value', (character) => {
    const bad = `secret${character}`;
    for (const message of [
      { scheme: bad },
      { scheme: 'X', token68: bad },
      { scheme: 'X', params: { a: bad } },
      { scheme: 'X', params: { a: `é${bad}` } },
      { scheme: 'X', params: { [bad]: 'a' } },
    ]) {
      expect(() => serializeChallenge(message)).toThrow(
        expect.objectContaining({ name: 'TypeError', message: expect.not.stringContaining('secret') }),
      );
    }
    expect(() => serializeAuthenticationInfo({ a: bad })).toThrow(TypeError);
  });
});

test("a server's bytes become safe text", () => {
  expect(['Z\xc3\xbcrich', 'Z\xfcrich', 'Z€'].map(decodeText)).toEqual(['Zürich', 'Zürich', 'Z€']);
  expect(displayText(`a\u202e\u2066b\r\nc${'\u0301'.repeat(50)}`)).toBe('ab c\u0301\u0301\u0301');
  expect(displayText('😀'.repeat(10_000), 3)).toBe('😀😀😀…');
});
