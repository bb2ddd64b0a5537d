import { expect, test } from 'vitest';
import { entry, MANY, policyLogin, SITE, savedWith } from '../../../support/fake-saved.js';

const automatic = (more) => entry('a', { automatic: true, ...more });
const unasked = (more) => automatic({ id: 'unasked', unasked: true, ...more });
const ignored = (more) => entry('ignored', { ignore: true, ...more });

test.each([
  ['a login of any realm', [entry('a', { realm: 'R' })], true],
  ['a pattern', [entry('a', { origin: MANY })], true],
  ['another path', [entry('a', { path: '/other' })], false],
  ["a proxy's login", [entry('a', { proxy: true })], false],
  ['a pattern and an ignored host', [entry('a', { origin: MANY }), ignored()], false],
  ['a login and another ignored path', [entry('a'), ignored({ path: '/other' })], true],
])('whether %s covers a page', async (_name, entries, expected) => {
  expect(await (await savedWith(entries)).saved.covers(`${SITE}/page`)).toBe(expected);
});

const BASIC = { scheme: 'basic', realm: '' };
test.each([
  ['an automatic login alone', [automatic()], false, undefined],
  ['a password', [unasked()], true, BASIC],
  ['a password with a realm', [unasked({ realm: 'R' })], true, { scheme: 'basic', realm: 'R' }],
  ['a token', [unasked({ kind: 'token' })], true, { scheme: 'bearer', realm: '' }],
  ['a password that is not automatic', [unasked({ automatic: false })], false, undefined],
  ['a password for Digest', [unasked({ scheme: 'digest' })], false, undefined],
  ['another path', [unasked({ path: '/other' })], true, undefined],
  ['an ignored path', [unasked(), ignored({ path: '/page' })], true, undefined],
  ['a closer automatic login', [unasked({ origin: MANY }), automatic()], true, undefined],
  ['a closer login for use by hand', [unasked({ origin: MANY }), entry('a')], true, BASIC],
  ['a closer login of another realm', [unasked({ origin: MANY }), automatic({ realm: 'R' })], true, BASIC],
  ['a closer token', [unasked({ origin: MANY }), automatic({ kind: 'token' })], true, BASIC],
])('what is sent unasked, given %s', async (_name, entries, onSite, onPage) => {
  const { saved } = await savedWith(entries);
  expect([await saved.hasUnasked(SITE), await saved.unaskedFor(`${SITE}/page`)]).toEqual([onSite, onPage]);
});

test.each([
  [{ origin: `${SITE}:8443` }, true],
  [{ origin: `${SITE}:*` }, true],
  [{ origin: SITE }, false],
  [{ origin: 'https://b.site.test:8443' }, false],
  [{ origin: `${SITE}:8443`, automatic: false }, false],
])("whether %j is automatic on another port of the site's host: %s", async (more, expected) => {
  expect(await (await savedWith([automatic(more)])).saved.automaticBeside(SITE)).toBe(expected);
});

test("the hosts with an automatic login are the policy's and the vault's", async () => {
  const entries = [automatic({ origin: MANY }), entry('b', { origin: 'https://by-hand.test' })];
  const { saved } = await savedWith(entries, { logins: [policyLogin({ address: 'https://work.test' })] });
  expect([await saved.automaticHosts(), await saved.automaticHosts('site.test')]).toEqual([
    ['work.test', '*.site.test'],
    ['*.site.test'],
  ]);
});

test('a save tells the pages through memory alone, and no storage holds the password in the clear', async () => {
  const { local, session } = (await savedWith([entry('alice')])).browser.storage;
  expect([Object.keys(local.items), session.items.changed]).toEqual([['vault'], expect.any(Number)]);
  expect(JSON.stringify([local.items, session.items])).not.toMatch(/alice|wonder/);
});
