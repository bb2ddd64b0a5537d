import { describe, expect, test } from 'vitest';
import { maskField, maskUrl } from '../../../src/extension/background/display/mask.ts';
import { diagnose, readControl, serializeControl } from '../../../src/protocol/index.ts';

const context = { scheme: 'basic', realm: 'R', url: 'https://a.test/dir/page' };
const ALL =
  'Basic realm="R", auth-style=non-modal, location-when-unauthenticated="in", location-when-logout="/out", logout-timeout=5, username=u';

describe('Authentication-Control', () => {
  test.each([
    [
      'initializing',
      { authStyle: 'non-modal', locationWhenUnauthenticated: 'https://a.test/dir/in', username: 'u' },
    ],
    ['successful', { locationWhenLogout: 'https://a.test/out', logoutTimeout: 5 }],
    ['negative', { authStyle: 'non-modal', username: 'u' }],
    ['intermediate', {}],
    ['non-authenticated', {}],
  ])('on a response that is %s', (kind, expected) => {
    expect(readControl(ALL, { ...context, kind })).toEqual(expected);
  });

  test('only the entry of the scheme and realm counts', () => {
    const field = [
      'Digest realm="R", username=a, Basic realm="r", username=b',
      'Basic username=c',
      'BASIC realm=R, username=d',
    ];
    expect(readControl(field, { ...context, kind: 'initializing' })).toEqual({ username: 'd' });
  });

  test.each([
    ['logout-timeout=-1', 'invalid'],
    ['logout-timeout=007', 'invalid'],
    ['logout-timeout=1.5', 'invalid'],
    ['auth-style=other', 'invalid'],
    ['no-auth=false', 'invalid'],
    ['username="a:b"', 'invalid'],
    ['location-when-logout="javascript:x"', 'invalid'],
    ['location-when-logout="https://u:p@a.test/"', 'invalid'],
    ['location-when-logout=""', 'invalid'],
    ['constructor=1', 'unknown'],
    ['logout-timeout=1', 'wrong-kind'],
  ])('%s is ignored by itself: %s', (param, reason) => {
    const ignored = [];
    const control = readControl(
      `Basic realm=R, ${param}, location-when-unauthenticated="/"`,
      { ...context, kind: 'initializing' },
      (_, why) => ignored.push(why),
    );
    expect([control, ignored]).toEqual([{ locationWhenUnauthenticated: 'https://a.test/' }, [reason]]);
  });

  test('no-auth wins, and an optional login is never modal', () => {
    const field = 'Basic realm=R, location-when-unauthenticated="/", no-auth="TRUE", auth-style=modal';
    expect(readControl(field, { ...context, kind: 'initializing', optional: true })).toEqual({
      noAuth: true,
    });
  });

  test('is written for one kind of response, and refuses what a client would ignore', () => {
    const realm = { scheme: 'Basic', realm: 'R' };
    expect(serializeControl(realm, { username: 'é', logoutTimeout: 0 }, 'successful')).toBe(
      'Basic realm="R", logout-timeout=0',
    );
    expect(serializeControl(realm, { logoutTimeout: 0 }, 'negative')).toBeUndefined();
    expect(() => serializeControl(realm, { logoutTimeout: 1.5 })).toThrow('logoutTimeout');
  });
});

describe('the diagnosis', () => {
  const sent = { scheme: 'digest', realm: 'R' };
  const run = (status, headers, more) =>
    diagnose({
      url: 'https://a.test/',
      status,
      fields: Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value]])),
      ...more,
    });

  test.each([
    [200, {}, undefined, 'non-authenticated'],
    [401, { 'www-authenticate': 'Digest realm=R' }, undefined, 'initializing'],
    [401, { 'www-authenticate': 'Digest realm=Other' }, sent, 'initializing'],
    [401, { 'www-authenticate': 'Digest realm=R' }, sent, 'negative'],
    [401, { 'www-authenticate': 'Digest realm=R, stale=TRUE' }, sent, 'intermediate'],
    [200, {}, sent, 'successful'],
  ])('%i %j after %j is %s', (status, headers, sent, kind) => {
    expect(run(status, headers, { sent }).kind).toBe(kind);
  });

  test.each([
    [200, { 'optional-www-authenticate': 'Basic realm=R', vary: 'Accept, authorization' }, []],
    [200, { 'optional-www-authenticate': 'Basic realm=R' }, ['missing-vary']],
    [401, { 'optional-www-authenticate': 'Basic realm=R' }, ['no-challenge', 'optional-on-401']],
    [
      401,
      { 'www-authenticate': 'Basic', 'authentication-control': 'Basic realm=S, username=a' },
      ['no-realm', 'realm-mismatch'],
    ],
    [
      401,
      { 'www-authenticate': 'Basic realm="R', 'authentication-control': 'Basic realm=R, logout-timeout=1' },
      ['syntax', 'ignored-wrong-kind'],
    ],
  ])('%i %j has the errors %j', (status, headers, codes) => {
    expect(
      run(status, headers)
        .findings.filter(({ level }) => level === 'error')
        .map(({ code }) => code),
    ).toEqual(codes);
  });
});

test('the inspector masks secrets before it keeps them', () => {
  expect(
    maskField('Digest realm="R", nonce="a\\"b", Negotiate YIIBsecret==, X rspauth=abc, nextnonce="open'),
  ).toBe('Digest realm="R", nonce="***", Negotiate masked, X rspauth="***", nextnonce="***"');
  expect(maskUrl('https://a.test/p?token=abc&bare&x=')).toBe('https://a.test/p?token=***&***&x=***');
});
