// The two promises on random days: only the user starts a login, and a logout ends the session. Hostile pages navigate,
// redirect, open windows and post, and the router trades its login for a cookie.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { afterEach, describe, test, vi } from 'vitest';
import { createVisits } from '../../../../src/extension/transport/visits.ts';
import { encodeBasic } from '../../../../src/protocol/schemes/basic.ts';
import { findScheme } from '../../../../src/protocol/schemes/registry.ts';
import { fakeStorage } from '../../../support/fake-browser.js';
import { modelBrowser } from '../../../support/model-browser.js';

const [ROUTER, EVIL, REVIEW] = ['router', 'evil', 'review'].map((name) => `https://${name}.test`);
const ALICE = { username: 'alice', password: 'wonder' };
const SIGNED = encodeBasic(ALICE);

afterEach(() => vi.unstubAllGlobals());

async function createDay(kind, takesCookie) {
  const day = { wire: [], tabs: [], count: 0, storage: fakeStorage() };
  async function serve(request, header) {
    const { origin, url, cookie = '' } = request;
    day.wire.push({ url, header });
    if (origin !== ROUTER || url.includes('/open')) return { status: 200, fields: {} };
    if (header === SIGNED)
      return { status: 200, fields: {}, cookies: { basket: 3, session: 'alice', theme: 'dark' } };
    if (takesCookie && cookie.includes('session=alice')) return { status: 200, fields: {} };
    return { status: 401, fields: { 'www-authenticate': ['Basic realm=router'] } };
  }
  async function find({ space }, { strangers = [] } = {}) {
    if (space.origin !== ROUTER) return { ids: [] };
    const unnamed = strangers.filter((page) => page !== REVIEW);
    return unnamed.length > 0
      ? { ids: ['router'], unnamed }
      : { ids: ['router'], automatic: { id: 'router', ...ALICE } };
  }
  day.world = modelBrowser(kind, serve, {
    saved: { find, accepted: async ({ savedId }) => savedId, rejected() {} },
  });
  day.restart = async () => {
    day.visits = createVisits(
      day.storage,
      async () => [],
      async (origin) => origin === ROUTER,
    );
    await day.world.restart();
  };
  await day.restart();
  return day;
}

/**
 * Takes a tab through redirects to a page, and cancels any prompt. `by` is the tab whose page asks, if one does.
 * `isUsers` is the test's own account of whether the router's login may start there.
 */
async function go(day, tab, hops, { by, method = 'GET', isSandboxed } = {}) {
  const { visits, world } = day;
  const [requestId, url] = [String(day.count++), hops.at(-1) + day.count];
  const initiator = by && (isSandboxed ? 'null' : by.origin);
  await visits.started(tab.tabId, hops[0]);
  for (const each of [...hops.slice(0, -1), url])
    await visits.heard({ requestId, tabId: tab.tabId, url: each, method, initiator });
  const { origin, pathname } = new URL(url);
  const pageMay = !by || (!isSandboxed && (by.origin === REVIEW || (by.origin === ROUTER && by.isUsers)));
  const isUsers = pageMay && !hops.some((each) => each.startsWith(EVIL));

  const askers = () => visits.askersOfDocument(tab.tabId, url);
  const loading = world.request({ store: 'default', origin, tabId: tab.tabId }, pathname, 'document', {
    method,
    askers,
  });
  await world.finish();
  const { promptId } = world.session.view(tab.tabId, 'default', url);
  if (promptId) world.session.cancelPrompt(promptId);
  const status = await world.finish(loading);
  await visits.shown(tab.tabId, url, 'other');
  Object.assign(tab, { origin, url, isUsers });
  return { status, isUsers, isProtected: origin === ROUTER && !url.includes('/open') };
}

const ROUTES = [
  [`${ROUTER}/admin`],
  [`${ROUTER}/open`],
  [`${EVIL}/`],
  [`${REVIEW}/`],
  [`${EVIL}/redirect`, `${ROUTER}/admin`],
  [`${EVIL}/redirect`, `${ROUTER}/open`],
  [`${REVIEW}/redirect`, `${ROUTER}/admin`],
  [`${ROUTER}/redirect`, `${ROUTER}/admin`],
];

function newTab(day) {
  day.tabs.push({ tabId: day.tabs.length });
  return day.tabs.at(-1);
}

const steps = {
  type: (day, tab, route) => go(day, tab ?? newTab(day), route),
  navigate: (day, tab, route) => tab && go(day, tab, route, { by: tab }),
  post: (day, tab, route) => tab && go(day, tab, route, { by: tab, method: 'POST' }),
  navigateFromSandbox: (day, tab, route) => tab && go(day, tab, route, { by: tab, isSandboxed: true }),
  async openWindow(day, tab, route) {
    if (!tab) return undefined;
    const opened = newTab(day);
    await day.visits.opened(opened.tabId, tab.tabId);
    return go(day, opened, route, { by: tab });
  },
  async fetch({ world, visits }, tab) {
    if (tab?.origin !== ROUTER) return undefined;
    const more = {
      page: { url: tab.url, method: 'GET' },
      askers: () => visits.askersOfPage(tab.tabId, ROUTER),
    };
    const status = await world.finish(
      world.request({ store: 'default', origin: ROUTER, tabId: tab.tabId }, '/data', 'fetch', more),
    );
    return { status, isUsers: tab.isUsers, isProtected: true };
  },
  restart: (day) => day.restart(),
};

const actions = fc.array(
  fc.tuple(fc.constantFrom(...Object.keys(steps)), fc.nat(3), fc.constantFrom(...ROUTES)),
  { maxLength: 14, size: 'max' },
);
const options = { seed: 8053, numRuns: Number(process.env.RUNS ?? 400) / 2 };

async function take(day, [name, index, route]) {
  day.wire = [];
  return steps[name](day, day.tabs[index % day.tabs.length], route);
}

describe.each(['firefox', 'chrome'])('in a browser like %s', (kind) => {
  test('the first request that gets the login is the first that the user is behind', () => {
    // Firefox's way to tell a typed address from a sandboxed page takes the real browser.
    vi.stubGlobal('__BUILD__', 'chrome');
    return fc.assert(
      fc.asyncProperty(actions, async (list) => {
        const day = await createDay(kind, true);
        for (const action of list) {
          const { isUsers = false, isProtected = false } = (await take(day, action)) ?? {};
          const wasSigned = day.wire.some(({ header }) => header === SIGNED);
          assert.equal(wasSigned, isUsers && isProtected);
          if (wasSigned) return;
        }
      }),
      options,
    );
  });

  test('after a logout no protected page opens, and only the cookie that opened it is gone', () => {
    vi.stubGlobal('__BUILD__', 'chrome');
    return fc.assert(
      fc.asyncProperty(actions, actions, fc.boolean(), async (before, after, takesCookie) => {
        const day = await createDay(kind, takesCookie);
        for (const action of [['type', 0, ROUTES[0]], ...before]) await take(day, action);
        await day.world.finish(day.world.session.logOut());
        for (const action of after) {
          const { status, isProtected } = (await take(day, action)) ?? {};
          if (isProtected) assert.equal(status, 401);
        }
        const names = day.world.cookies.map(({ name }) => name).sort();
        assert.deepEqual(names, takesCookie ? ['basket', 'theme'] : ['basket', 'session', 'theme']);
      }),
      options,
    );
  });
});

test("a policy's password that has gone by a stronger scheme on one host does not go as Basic to another", async () => {
  const sent = [];
  async function serve({ origin }, header) {
    if (header) return sent.push(origin) && { status: 200, fields: {} };
    return {
      status: 401,
      fields: { 'www-authenticate': [`${origin === ROUTER ? 'Strong' : 'Basic'} realm=r`] },
    };
  }
  const schemes = findScheme;
  const strong = { ...schemes('basic'), name: 'strong', strength: () => 40 };
  const match = { ids: ['one'], terms: { one: { is: 'policy' } }, automatic: { id: 'one', ...ALICE } };
  const world = modelBrowser('firefox', serve, {
    schemes: (name) => (name === 'strong' ? strong : schemes(name)),
    saved: { find: async () => match },
  });
  await world.restart();
  for (const origin of [ROUTER, EVIL])
    await world.finish(world.request({ store: 'default', origin, tabId: 0 }, '/', 'fetch'));
  assert.deepEqual(sent, [ROUTER]);
});
