// Random days in a hostile world: pages that log themselves in, another extension that answers challenges, a vault
// that locks, storage that fails, and responses that come late and out of order. Four things hold all the same.

import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, test } from 'vitest';
import { fromVersion1 } from '../../../../src/extension/background/storage/surviving-formats.ts';
import { survivingOf } from '../../../../src/extension/session/index.ts';
import { encodeBasic } from '../../../../src/protocol/schemes/basic.ts';
import { findScheme } from '../../../../src/protocol/schemes/registry.ts';
import { idle, modelBrowser } from '../../../support/model-browser.js';
import keptByVersion1 from './across-update-v1.json';

const site = (host, tabId) => ({ store: 'default', origin: `https://${host}`, tabId });
/** The user saved an automatic login for its `/team`. */
const NAS = site('nas.test', 0);
/** A plain Basic site, for which the user has a bookmark with the password, and a password manager. */
const ROUTER = site('router.test', 1);
const STRANGER = site('stranger.test', 2);
/** Its server proves itself, unless an attacker answers. */
const BANK = site('bank.test', 3);

const SAVED = { username: 'alice', password: 'nas' };
const KNOWN = { username: 'alice', password: 'router' };
const inTeam = (url) => /^https:\/\/nas\.test\/team(\/|$)/.test(url);
const MAX_STORED = 1_100_000;

/** Stands in for Mutual, whose arithmetic would take all the time. */
const proving = {
  ...findScheme('basic'),
  name: 'proving',
  style: 'non-modal',
  signing: 'proven',
  begin: () => ({}),
  sign: () => ({ header: 'Proving it', memo: null }),
  judge(_state, _memo, { status, info }) {
    if (info.get('proof') === 'throws') throw new Error('A fault in the scheme');
    if (status === 401) return { is: 'rejected' };
    return info.get('proof') === 'right'
      ? { is: 'accepted', verified: true }
      : { is: info.has('proof') ? 'forged' : 'unproven' };
  },
};

const challenging = (challenge, name = 'www-authenticate') => ({
  status: name === 'www-authenticate' ? 401 : 200,
  fields: { [name]: [challenge] },
});
const OK = { status: 200, fields: {} };

function answer({ origin, url, proof = 'right' }, header) {
  if (origin === BANK.origin) {
    if (!header && proof === 'right') return challenging('Proving realm=bank');
    return proof === 'none' ? OK : { status: 200, fields: { 'authentication-info': [`proof=${proof}`] } };
  }
  if (origin === ROUTER.origin) return header === encodeBasic(KNOWN) ? OK : challenging('Basic realm=router');
  if (origin === NAS.origin) {
    if (header === encodeBasic(SAVED)) return OK;
    return challenging(
      'Basic realm=nas',
      header || url.endsWith('.js') ? undefined : 'optional-www-authenticate',
    );
  }
  const [, name] = new URL(url).pathname.split('/');
  const own = encodeBasic({ username: name, password: 'own' });
  return header === own
    ? OK
    : challenging(`Basic realm="${name}${name.startsWith('huge') ? 'x'.repeat(15_000) : ''}"`);
}

async function createDay(kind) {
  const day = { wire: [], late: [], loggedOut: new Set(), unproved: [], locked: false, count: 0 };
  async function serve(request, header) {
    day.wire.push({ ...request, header });
    if (request.late) await new Promise((resolve) => day.late.push(resolve));
    return answer(request, header);
  }
  const schemes = findScheme;
  const find = async ({ url }, asking) =>
    day.locked || !inTeam(url)
      ? { ids: [], locked: day.locked }
      : {
          ids: ['nas'],
          terms: { nas: { is: 'saved', bounds: { paths: ['/team?', '/team/'], foreign: [] } } },
          automatic: asking?.strangers.length ? undefined : { id: 'nas', ...SAVED },
        };
  const world = modelBrowser(kind, serve, {
    schemes: (name) => (name === 'proving' ? proving : schemes(name)),
    saved: {
      find,
      accepted: async ({ savedId }) => savedId,
      rejected() {},
    },
  });
  world.listensByPlan = true;
  world.expectsFailure = (where) => where === 'save' || (where === 'response' && day.throwing);
  await world.restart();
  return Object.assign(day, { world, kind });
}

const viewOf = ({ world }, { tabId, store, origin }) =>
  world.session.view(tabId, store, origin + (world.tabs.get(tabId)?.path ?? '/'));

/** Loads a page. The user cancels any prompt. */
async function visit(day, place, path, more) {
  const loading = day.world.request(place, path, 'document', more);
  await day.world.finish();
  const { promptId } = viewOf(day, place);
  if (promptId) day.world.session.cancelPrompt(promptId);
  await day.world.finish(loading);
}

async function typeLogin(day, place, identity) {
  await visit(day, place, '/');
  const { login, offers } = viewOf(day, place);
  if (login || !offers[0]) return;
  day.loggedOut.delete(place.origin);
  await day.world.finish(day.world.session.logIn(place.tabId, offers[0].key, identity));
}

const logInItself = (day, name) =>
  visit(day, STRANGER, `/${name}/`, { userinfo: { username: name, password: 'own' } });

async function logOut(day, place) {
  const login = viewOf(day, place).logins.find(({ origin }) => origin === place.origin);
  if (!login) return;
  day.loggedOut.add(place.origin);
  await day.world.finish(day.world.session.logOut(login.key));
}

const steps = {
  visitTeam: (day, pick) => visit(day, NAS, pick(['/team', '/team/a'])),
  visitBeyond: (day, pick) => visit(day, NAS, pick(['/~bob/page', '/teams', '/'])),
  strangerLogsIn: (day) => logInItself(day, 'own'),
  strangerEmbeds: ({ world }) =>
    world.finish(
      world.request({ ...NAS, tabId: STRANGER.tabId }, '/team/conf.js', 'resource', {
        from: 'elsewhere',
        initiator: STRANGER.origin,
        page: { url: `${STRANGER.origin}/own/`, method: 'GET' },
      }),
    ),
  async strangerFloods(day) {
    for (let round = 0; round < 15; round++) await logInItself(day, `huge${day.count++}`);
  },
  async lock(day) {
    day.locked = true;
    await day.world.finish(day.world.session.savedLocked());
  },
  unlock(day) {
    day.locked = false;
  },

  visitRouter: (day, pick) => visit(day, ROUTER, pick(['/', '/a/1'])),
  fetchRouter: ({ world }) => world.finish(world.request(ROUTER, '/b/data', 'fetch')),
  typeRouter: (day) => typeLogin(day, ROUTER, KNOWN),
  openBookmark(day) {
    day.loggedOut.delete(ROUTER.origin);
    return visit(day, ROUTER, '/', { userinfo: KNOWN });
  },
  addNeighbour({ world }, pick) {
    const identity = pick([KNOWN, KNOWN, { ...KNOWN, password: 'old' }]);
    world.neighbour = ({ origin }, again) => origin === ROUTER.origin && !again && identity;
  },
  logOut: (day, pick) => logOut(day, pick([ROUTER, ROUTER, NAS])),

  typeBank: (day) => day.late.length === 0 && typeLogin(day, BANK, KNOWN),
  logOutOfBank: (day) => logOut(day, BANK),
  async attackScript(day, pick) {
    const proof = pick(['none', 'wrong', 'none', 'throws']);
    day.throwing ||= proof === 'throws';
    const path = `/${day.count++}.js`;
    const loading = day.world.request(BANK, path, 'resource', { proof, late: true });
    await day.world.finish();
    const signed = day.wire.some(({ url, header }) => url.endsWith(path) && header);
    void loading.then((status) => signed && status !== 'blocked' && day.unproved.push(path));
  },
  release(day, pick) {
    const late = pick(day.late);
    day.late = day.late.filter((each) => each !== late);
    late?.();
  },
  async openManyExchanges({ world }) {
    const request = { ...STRANGER, url: `${STRANGER.origin}/`, kind: 'fetch', method: 'GET', from: 'origin' };
    for (let id = 0; id < 2000; id++)
      await world.session.request({ ...request, id: `many ${id}` }, 'Bearer own');
  },

  failStorage({ world }) {
    world.storageFails = true;
  },
  async mendStorage({ world }) {
    world.storageFails = false;
    await world.finish(world.session.applyAgain());
  },
  // What could not be stored, and a sub-resource that is under way, do not outlast a stop.
  restart: (day) => !day.world.storageFails && day.late.length === 0 && day.world.restart(),
};

/** Each has the steps that bear on it most. They are taken more often than the others. */
const invariants = {
  'no password leaves what the user chose': {
    often: ['visitTeam', 'visitBeyond', 'strangerLogsIn', 'strangerEmbeds', 'lock', 'unlock'],
    holds(day, wasLocked) {
      for (const { url, from, origin, header } of day.wire) {
        if (header === encodeBasic(KNOWN)) assert.equal(origin, ROUTER.origin);
        if (header === encodeBasic(SAVED))
          assert.deepEqual([inTeam(url), from, wasLocked && day.locked], [true, 'origin', false]);
      }
    },
  },
  'no signed Mutual response passes unproved': {
    often: ['typeBank', 'attackScript', 'attackScript', 'release', 'logOutOfBank', 'failStorage'],
    holds: (day) => assert.deepEqual(day.unproved, []),
  },
  'nothing logs in after a logout until the user acts': {
    often: ['visitRouter', 'fetchRouter', 'openBookmark', 'addNeighbour', 'logOut', 'logOut', 'visitTeam'],
    holds(day) {
      const passwords = [KNOWN, SAVED].map(encodeBasic);
      const sent = day.wire.filter(
        ({ origin, header }) => day.loggedOut.has(origin) && passwords.includes(header),
      );
      assert.deepEqual(sent, []);
    },
  },
  'the stored state stays bounded': {
    often: ['strangerFloods', 'strangerFloods'],
    runs: 10,
    holds: ({ world }) => assert.ok((world.stored?.length ?? 0) < MAX_STORED),
  },
};

const SLOW = ['strangerFloods', 'openManyExchanges'];

describe.each(['firefox', 'chrome'])('in a browser like %s', (kind) => {
  // Chrome's standard build starts no Mutual login.
  const names = Object.keys(invariants).filter((name) => kind === 'firefox' || !name.includes('Mutual'));
  test.each(names)('%s', (name) => {
    const { often, holds, runs = 100 } = invariants[name];
    const step = fc.oneof(
      { weight: 40, arbitrary: fc.constantFrom(...often) },
      {
        weight: 30,
        arbitrary: fc.constantFrom(...Object.keys(steps).filter((each) => !SLOW.includes(each))),
      },
      { weight: 1, arbitrary: fc.constantFrom(...SLOW) },
    );
    async function run(actions) {
      const day = await createDay(kind);
      for (const [is, choice] of [...actions, ...actions.map(() => ['release', 0])]) {
        if (is === 'release' && day.late.length === 0) continue;
        const wasLocked = day.locked;
        day.wire = [];
        await steps[is](day, (list) => list[choice % list.length]);
        await idle();
        await day.world.finish();
        holds(day, wasLocked);
      }
    }
    return fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(step, fc.nat(11)), { maxLength: 16, size: 'max' }), run),
      {
        seed: 8053,
        numRuns: Math.ceil((runs * Number(process.env.RUNS ?? 400)) / 400),
      },
    );
  });
});

test('a signed response is checked although 2,000 other exchanges open while it is on its way', async () => {
  const day = await createDay('firefox');
  await steps.typeBank(day);
  const loading = day.world.request(BANK, '/slow.js', 'resource', { proof: 'none', late: true });
  await day.world.finish();
  await steps.openManyExchanges(day);
  day.late[0]();
  assert.equal(await day.world.finish(loading), 'blocked');
});

test("a stranger's flood costs no other site its login or its logout", async () => {
  const day = await createDay('chrome');
  await visit(day, NAS, '/team');
  await logOut(day, NAS);
  await steps.openBookmark(day);
  for (let round = 0; round < 4; round++) await steps.strangerFloods(day);
  day.wire = [];
  await visit(day, NAS, '/team');
  assert.deepEqual(
    [day.wire.map(({ header }) => header), viewOf(day, ROUTER).status],
    [[undefined], 'loggedIn'],
  );
});

test('a logout that the last release kept across an update stays final', async () => {
  const sent = [];
  const automatic = { id: 'one', username: 'alice', password: 'wonder' };
  const serve = async (_request, header) => sent.push(header) && challenging('Basic realm=R');
  const world = modelBrowser('firefox', serve, {
    saved: { find: async () => ({ ids: ['one'], automatic }) },
  });
  world.stored = JSON.stringify(fromVersion1(keptByVersion1));
  await world.restart();
  const surviving = survivingOf(JSON.parse(world.stored));
  assert.equal(surviving.logins[0].life.copy.partitioned, false);
  const nameless = keptByVersion1.logins.map((login) => ({ ...login, username: undefined }));
  assert.deepEqual(surviving, fromVersion1({ ...keptByVersion1, logins: nameless }));
  await world.finish(world.request(site('a.test', 0), '/data', 'fetch'));
  assert.deepEqual(sent, [undefined]);
});
