import { expect, test } from 'vitest';
import { DEFAULT_STORE } from '../../../../../src/extension/session/index.ts';
import { entry, MANY, policyLogin, SITE, savedWith } from '../../../../support/fake-saved.js';

const automatic = (more) => entry('a', { automatic: true, ...more });
const unasked = (more) => automatic({ id: 'unasked', unasked: true, ...more });
const ignored = (more) => entry('ignored', { ignore: true, ...more });

const FRONT = 'http://localhost:3000';
const token = (more) => entry('token', { kind: 'token', pages: [FRONT], ...more });
test.each([
  ['a token that names it', [token()], ['bearer']],
  ['a token in a header of its own', [token({ header: 'X-API-Key' })], ['header:X-API-Key']],
  ['a token for a pattern of pages', [token({ pages: ['http://localhost:*'] })], ['bearer']],
  ['a token that names another port', [token({ pages: ['http://localhost:4000'] })], []],
  ['a token that the origin has refused', [token({ rejectedBy: [SITE] })], []],
  ['a password that has gone as Basic', [entry('a', { pages: [FRONT], scheme: 'basic' })], ['basic']],
  ['a password that has gone by Digest', [entry('a', { pages: [FRONT], scheme: 'digest' })], []],
  ['a password that has not gone yet', [entry('a', { pages: [FRONT] })], []],
])('what a page is lent, given %s', async (_name, entries, schemes) => {
  const loans = await (await savedWith(entries)).saved.loansTo(FRONT, { store: DEFAULT_STORE, origin: SITE });
  expect(loans.map(({ scheme }) => scheme)).toEqual(schemes);
});

test.each([
  ['nobody', [], false, { automatic: true }, 'a', undefined],
  ['a stranger', ['https://evil.test'], false, { automatic: true }, undefined, ['https://evil.test']],
  ['a named page', [FRONT], false, { automatic: true }, 'a', undefined],
  ['a named page and a stranger', ['null', FRONT], false, { automatic: true }, undefined, ['null']],
  ["a named page's link, to a login that asks first", [FRONT], false, {}, undefined, undefined],
  ["a named page's image, with such a login", [FRONT], true, {}, 'a', undefined],
])('the login that starts for %s', async (_name, strangers, isPart, more, id, unnamed) => {
  const { saved, offer } = await savedWith([entry('a', { pages: [FRONT], ...more })]);
  const match = await saved.find(offer(), { strangers, isPart });
  expect([match.automatic?.id, match.unnamed]).toEqual([id, unnamed]);
});

test("a policy's login names its pages", async () => {
  const { saved } = await savedWith([], { logins: [policyLogin({ pages: 'review.test, localhost:3000' })] });
  const hostsFor = async (page) => (await saved.namedBy(page)).hosts;
  expect(await Promise.all(['https://review.test', FRONT, 'http://review.test'].map(hostsFor))).toEqual([
    ['a.site.test'],
    ['a.site.test'],
    [],
  ]);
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
  expect([await saved.automaticHosts('work.test'), await saved.automaticHosts('site.test')]).toEqual([
    ['work.test'],
    ['*.site.test'],
  ]);
});

test('a save tells the pages through memory alone, and no storage holds the password in the clear', async () => {
  const { local, session } = (await savedWith([entry('alice')])).browser.storage;
  expect([Object.keys(local.items), session.items.changed]).toEqual([['vault'], expect.any(Number)]);
  expect(JSON.stringify([local.items, session.items])).not.toMatch(/alice|wonder/);
});
