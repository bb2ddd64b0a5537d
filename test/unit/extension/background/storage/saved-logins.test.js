import { describe, expect, test, vi } from 'vitest';
import { changing } from '../../../../support/copies.js';
import { entry, MANY, policyLogin, SITE, savedWith } from '../../../../support/fake-saved.js';

const SIBLING = 'https://b.site.test';
const alice = { username: 'alice', password: 'wonder' };
const changed = { username: 'alice', password: 'new' };
const remember = { automatic: true };
const [basic, digest] = [{ scheme: 'basic' }, { scheme: 'digest' }];
const automatic = (name, more) => entry(name, { automatic: true, ...more });
/** What Remember stores for the usual offer. */
const added = (more) => automatic('alice', { id: expect.any(String), realm: 'R', ...basic, ...more });

describe('a login that the server accepted', () => {
  // The columns: what is saved, the login, what is saved afterwards if that differs, and the index of its entry.
  test.each([
    ['is not saved unasked', [], {}],
    ['is saved on request', [], { remember }, [added()], 0],
    ['is saved for use by hand', [], { remember: { automatic: false } }, [added({ automatic: false })], 0],
    [
      'is saved with its realm as text',
      [],
      { remember, at: { realm: 'Z\xc3\xbc' } },
      [added({ realm: 'Zü' })],
      0,
    ],
    ['is saved as a proxy login', [], { remember, at: { proxy: true } }, [added({ proxy: true })], 0],
    [
      'is saved as a token',
      [],
      { remember, identity: { username: '', password: 't' }, at: { scheme: 'bearer' } },
      [added({ kind: 'token', scheme: undefined, username: '', password: 't' })],
      0,
    ],
    [
      'is saved as a second token, beside the first',
      [entry('', { id: 'first', kind: 'token', name: 'Orders', realm: 'R' })],
      { remember, identity: { username: '', password: 't' }, at: { scheme: 'bearer' } },
      [
        entry('', { id: 'first', kind: 'token', name: 'Orders', realm: 'R' }),
        added({ kind: 'token', scheme: undefined, username: '', password: 't' }),
      ],
      1,
    ],
    ['is not saved from a private window', [], { remember, at: { store: 'private' } }],
    ['is saved from a container', [], { remember, at: { store: 'firefox-container-1' } }, [added()], 0],
    ['is saved beside another account', [entry('bob')], { remember }, [entry('bob'), added()], 1],
    [
      'is saved beside the same name in another realm',
      [entry('alice', { realm: 'Other' })],
      { remember, identity: changed },
      [entry('alice', { realm: 'Other' }), added(changed)],
      1,
    ],
    [
      'replaces its old password, and keeps the other fields',
      [entry('alice', { name: 'Work', path: '/', priority: 2, rejectedBy: [SITE] })],
      { remember, identity: changed },
      [automatic('alice', { name: 'Work', path: '/', priority: 2, ...changed, ...basic })],
      0,
    ],
    [
      'leaves an entry that other hosts share, and gets its own',
      [entry('alice', { origin: MANY })],
      { remember, identity: changed },
      [entry('alice', { origin: MANY }), added(changed)],
      1,
    ],
    [
      'changes a shared entry when the user chose it, and clears its refusals',
      [entry('alice', { origin: MANY, rejectedBy: [SITE, SIBLING] })],
      { remember: { ...remember, updates: 'alice' }, identity: changed },
      [entry('alice', { origin: MANY, ...changed, ...basic })],
      0,
    ],
    [
      'does not change a chosen entry that is for another site',
      [entry('alice', { origin: SIBLING })],
      { remember: { ...remember, updates: 'alice' }, identity: changed },
      [entry('alice', { origin: SIBLING }), added(changed)],
      1,
    ],
    ['does not replace a password unasked', [entry('alice', { rejectedBy: [SITE] })], { identity: changed }],
    ['is known by its name and password', [entry('bob'), entry('alice', basic)], {}, undefined, 1],
    [
      'is known by its entry, among twins',
      [entry('alice', basic), entry('alice', { id: 'twin', origin: MANY })],
      { savedId: 'twin' },
      [entry('alice', basic), entry('alice', { id: 'twin', origin: MANY, ...basic })],
      1,
    ],
    ['notes its scheme', [entry('alice')], {}, [entry('alice', basic)], 0],
    ['raises its scheme', [entry('alice', basic)], { at: digest }, [entry('alice', digest)], 0],
    ['does not lower its scheme', [entry('alice', digest)], {}, undefined, 0],
    ['lowers its scheme on request', [entry('alice', digest)], { remember }, [automatic('alice', basic)], 0],
    [
      'notes its scheme in a shared entry',
      [entry('alice', { origin: MANY })],
      { at: digest },
      [entry('alice', { origin: MANY, ...digest })],
      0,
    ],
    [
      'notes nothing from a private window',
      [entry('alice', { rejectedBy: [SITE] })],
      { at: { store: 'private' } },
    ],
    [
      'clears its refusal',
      [entry('alice', { ...basic, rejectedBy: [SITE] })],
      {},
      [entry('alice', basic)],
      0,
    ],
    [
      "clears only this host's refusal",
      [entry('alice', { origin: MANY, rejectedBy: [SITE, SIBLING] })],
      {},
      [entry('alice', { origin: MANY, rejectedBy: [SIBLING], ...basic })],
      0,
    ],
  ])('%s', async (_name, before, { at, ...login }, after = before, index = undefined) => {
    const { saved, stored, offer } = await savedWith(before);
    const id = await saved.accepted({ identity: alice, offer: offer(at), ...login });
    const entries = await stored();
    expect([entries, id]).toEqual([after, entries[index]?.id]);
  });

  test('waits in memory, once, while the user is asked for the first passphrase', async () => {
    const { browser, saved, offer, asks } = await savedWith();
    for (const identity of [alice, changed]) await saved.accepted({ identity, offer: offer(), remember });
    expect([await saved.waiting.list(), asks.mock.calls.length]).toMatchObject([[{ draft: changed }], 2]);
    expect(browser.storage.local.items).toEqual({});
  });

  test("keeps a policy's id, and is not copied into the vault", async () => {
    const { saved, stored, offer } = await savedWith([], { logins: [policyLogin(alice)] });
    const [savedId] = (await saved.find(offer())).ids;
    expect([await saved.accepted({ identity: alice, offer: offer(), savedId }), await stored()]).toEqual([
      expect.stringMatching(/^managed /),
      [],
    ]);
  });

  test.each([
    ['savingForbidden', { allowSaving: false }, () => {}],
    [
      'storageFull',
      {},
      ({ browser }) => vi.spyOn(browser.storage.local, 'set').mockRejectedValue(new Error()),
    ],
    ['locked', {}, ({ saved }) => saved.vault.protect('open sesame').then(saved.vault.lock)],
  ])('that cannot be saved says so: %s', async (code, policy, prepare) => {
    const world = await savedWith([entry('alice')], policy);
    await prepare(world);
    const before = structuredClone(world.browser.storage.local.items);
    const saving = world.saved.accepted({ identity: changed, offer: world.offer(), remember });
    await expect(saving).rejects.toMatchObject({ code });
    expect([world.browser.storage.local.items, world.onEdit.mock.calls]).toEqual([before, []]);
  });
});

describe('for a challenge', () => {
  test.each([
    ['a login for use by hand', [entry('a')], {}, ['a'], undefined],
    ['an automatic one', [entry('a'), automatic('b')], {}, ['a', 'b'], 'b'],
    ['the closest first', [automatic('a', { origin: MANY }), automatic('b')], {}, ['b', 'a'], 'b'],
    ['another port', [automatic('a')], { origin: `${SITE}:8443` }, [], undefined],
    ['http', [automatic('a')], { origin: 'http://a.site.test' }, [], undefined],
    ['another realm', [automatic('a', { realm: 'Other' })], {}, [], undefined],
    ['another path', [automatic('a', { path: '/team' })], { path: '/teams' }, [], undefined],
    ['a proxy at the same address', [automatic('a')], { proxy: true }, [], undefined],
    ['a password where a token is wanted', [automatic('a')], { scheme: 'bearer' }, [], undefined],
    [
      'an ignored host',
      [automatic('a', { origin: MANY }), entry('', { id: 'x', ignore: true })],
      {},
      [],
      undefined,
    ],
    [
      'a refused one, and no other in its place',
      [automatic('a', { rejectedBy: [SITE] }), automatic('b')],
      {},
      ['a', 'b'],
      undefined,
    ],
    [
      'one that another host refused',
      [automatic('a', { origin: MANY, rejectedBy: [SIBLING] })],
      {},
      ['a'],
      'a',
    ],
  ])('it finds %s', async (_name, entries, at, ids, used) => {
    const { saved, offer } = await savedWith(entries);
    const found = await saved.find(offer(at));
    expect([found.ids, found.automatic?.id, found.locked]).toEqual([ids, used, false]);
  });

  test.each([
    ['digest', 'basic', true],
    ['mutual', 'digest', true],
    ['digest', 'digest', false],
    ['basic', 'digest', false],
    [undefined, 'basic', false],
  ])('whether a login saved under %s makes %s a downgrade: %s', async (was, scheme, stronger) => {
    const { saved, offer } = await savedWith([entry('a', { scheme: was })]);
    expect(await saved.find(offer({ scheme }))).toMatchObject({ stronger });
  });

  test('each login comes with its source and the paths that it may go to', async () => {
    const entries = [entry('a', { path: '/team' }), entry('x', { path: '/team/public/', ignore: true })];
    const { saved, offer } = await savedWith(entries, { logins: [policyLogin()] });
    const { ids, terms } = await saved.find(offer({ path: '/team/page' }));
    expect(ids.map((id) => terms[id])).toEqual([
      { is: 'saved', bounds: { paths: ['/team?', '/team/'], foreign: ['/team/public/'] } },
      { is: 'policy', bounds: { paths: ['/'], foreign: ['/team/public/'] } },
    ]);
  });

  test("a locked vault leaves the policy's logins, and asks for its passphrase", async () => {
    const { saved, offer } = await savedWith([automatic('a')], { logins: [policyLogin()] });
    await saved.vault.protect('open sesame').then(saved.vault.lock);
    expect(await saved.find(offer())).toMatchObject({
      ids: [expect.stringMatching(/^managed /)],
      automatic: { username: 'staff' },
      locked: true,
      needsPassphrase: true,
    });
  });

  test('a vault that cannot be read asks for no passphrase', async () => {
    const { browser, saved, offer } = await savedWith();
    await browser.storage.local.set({ vault: 'damaged' });
    expect(await saved.find(offer())).toMatchObject({ ids: [], locked: true, needsPassphrase: false });
  });
});

test.each([
  [SITE, { rejectedBy: [SITE] }],
  [MANY, { rejectedBy: [SITE] }],
])('a refusal of a login for %s is noted as %j, and keeps its password', async (origin, note) => {
  const { saved, stored, offer } = await savedWith([automatic('a', { origin }), entry('b')]);
  saved.rejected('a', offer().space);
  expect(await stored()).toEqual([automatic('a', { origin, ...note }), entry('b')]);
  expect((await saved.find(offer())).automatic).toBeUndefined();
});

describe('an edit', () => {
  const seen = entry('a', { revision: { counts: { first: 1 }, at: 1 } });

  test.each([
    ['of the password', changing(seen, { password: 'new' }), [['a', 'new', true]]],
    ['of the name alone', changing(seen, { name: 'Work' }), [['a', 'wonder', false]]],
    ['that deletes', { remove: ['a'] }, [['a', undefined, true]]],
    ['that adds', { add: [entry('c')] }, []],
  ])('%s reaches the active logins, here and by sync', async (_name, edit, expected) => {
    const changesIn = ({ onEdit }) =>
      onEdit.mock.calls.flat(2).map(({ id, now, differs }) => [id, now?.password, differs]);
    const [here, there] = [await savedWith([entry('a'), entry('b')]), await savedWith([])];
    await there.saved.takeIn(await here.saved.vault.contents());
    const { contents } = await here.saved.edit(edit);
    await there.saved.takeIn(contents);
    expect([changesIn(here), changesIn(there)]).toEqual([expected, expected]);
    expect(await there.stored()).toEqual(await here.stored());
  });

  test.each([
    ['that saves against the policy', { add: [entry('b')] }, false, 'savingForbidden'],
    [
      'that imports against the policy',
      { merge: { entries: [], deleted: [], history: [] } },
      false,
      'savingForbidden',
    ],
    ["of a policy's login", changing({ ...seen, id: 'managed x' }, {}), true, 'invalidEntry'],
    ["that deletes a policy's login", { remove: ['a', 'managed x'] }, true, 'invalidEntry'],
  ])('%s is refused, and changes nothing', async (_name, edit, allowSaving, code) => {
    const { saved, stored } = await savedWith([entry('a')], { allowSaving });
    await expect(saved.edit(edit)).rejects.toMatchObject({ code });
    expect(await stored()).toEqual([entry('a')]);
  });

  test('may delete where the policy forbids saving', async () => {
    const { saved, stored } = await savedWith([entry('a')], { allowSaving: false });
    await saved.edit({ remove: ['a'] });
    expect(await stored()).toEqual([]);
  });
});
