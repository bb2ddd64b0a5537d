// A browser's handling of Basic, reduced to what the session can observe, around a real session.
// Like Firefox it shows and lets go of its own header; like Chrome it hides it and obeys rules.

import { closest, createSession, defaultSettings } from '../../src/extension/session/index.ts';
import * as chrome from '../../src/extension/transport/rules/behaviour.ts';
import { createTracker } from '../../src/extension/transport/tracker.ts';
import * as firefox from '../../src/extension/transport/web-request/behaviour.ts';
import { directoryOf } from '../../src/protocol/paths.ts';
import { parseResponse, realmOf } from '../../src/protocol/response.ts';
import { encodeBasic } from '../../src/protocol/schemes/basic.ts';
import { findScheme } from '../../src/protocol/schemes/registry.ts';

const PLACEHOLDER = encodeBasic({ username: 'logout', password: 'none' });
const nothing = async () => {};

export const idle = () => new Promise((resolve) => setImmediate(resolve));

/** `serve(request, header)` gives a response's status and fields. `platform` replaces parts of the session's platform. */
export function modelBrowser(kind, serve, platform = {}) {
  const likeFirefox = kind === 'firefox';
  const world = { now: 0, stored: undefined, timers: new Set(), tabs: new Map(), loading: new Set() };
  /** Each is `{ store, origin, name, value }`. A response sets those in its `cookies`. */
  world.cookies = [];
  let [copies, plan, count] = [[], undefined, 0];

  const at = ({ store, origin }) => copies.filter((copy) => copy.store === store && copy.origin === origin);
  const unasked = (request) => at(request).findLast(({ path }) => directoryOf(request.url).startsWith(path));
  const drop = (gone) => {
    copies = copies.filter((copy) => !gone.includes(copy));
  };

  const jarOf = ({ store, origin }) =>
    world.cookies.filter((each) => each.store === store && each.origin === origin);
  function removeCookie(cookie) {
    world.cookies = world.cookies.filter((each) => each !== cookie);
  }

  async function serveWithCookies(request, header) {
    const cookie = jarOf(request)
      .map(({ name, value }) => `${name}=${value}`)
      .join('; ');
    const { cookies = {}, ...response } = await serve({ ...request, cookie }, header);
    for (const [name, value] of Object.entries(cookies)) {
      removeCookie(jarOf(request).find((each) => each.name === name));
      world.cookies.push({ store: request.store, origin: request.origin, name, value });
    }
    return response;
  }

  /** What a 401 does to the copy that the request carried. */
  function refuse(request, copy, challenge, preemptive) {
    const same = challenge && realmOf(challenge).realm === copy.realm;
    if (likeFirefox) drop(same ? at(request) : []);
    else if (same || !challenge || !preemptive) drop([copy]);
  }

  async function headerFor(request, copy) {
    if (likeFirefox) {
      const signing = await world.session.request(request, copy?.header);
      return signing ? signing.header : copy?.header;
    }
    const { tabId, url, from } = request;
    const load =
      request.kind === 'document' && plan.loads.find((each) => each.tabId === tabId && each.url === url);
    const signed = from === 'origin' && closest(plan.sign, request);
    if (load) world.session.sentByRule(request, { is: 'load', header: load.header });
    else if (signed) world.session.sentByRule(request, { is: 'login', key: signed.key });
    const ruled =
      load ||
      signed ||
      closest(
        plan.embedded.filter((each) => each.tabId === tabId),
        request,
      );
    if (ruled) return ruled.header;
    if (!closest(plan.withhold, request)) return copy?.header;
    world.session.sentByRule(request, { is: 'placeholder' });
    return PLACEHOLDER;
  }

  /** A listener that fails lets the response pass. With `listensByPlan`, an unwatched sub-resource goes unheard. */
  async function report(request, response) {
    const watched = plan.watch.responses.some((url) => url.startsWith(request.origin));
    if (!world.listensByPlan) return world.session.response(request, response);
    if (request.kind === 'resource' && !watched && response.status !== 401) return { do: 'pass' };
    return world.session.response(request, response).catch(() => ({ do: 'pass' }));
  }

  /** Who answers the browser's request for a password. `world.neighbour` is another extension, whose answer wins. */
  async function ask(request, response, again) {
    const verdict = await report(request, response);
    const other = verdict.do !== 'show' && world.neighbour?.(request, again);
    if (other && verdict.do === 'answer' && !likeFirefox) world.session.overruled(request.id);
    return other || verdict.identity;
  }

  /** One request with its retries. Gives the last response's status, or 'blocked'. */
  world.request = async ({ store, origin, tabId }, path, kind, more = {}) => {
    const id = String(count++);
    const base = {
      id,
      store,
      origin,
      tabId,
      kind,
      url: origin + path,
      method: 'GET',
      from: 'origin',
      initiator: origin,
      askers: async () => [],
      ...more,
    };
    const shown = {};
    shown.promise = new Promise((resolve) => Object.assign(shown, { resolve }));
    const event = () => ({
      ...base,
      at: world.now + 0.5,
      repeatable: likeFirefox && base.from === 'origin',
      shown: () => shown.promise,
    });
    // Neither browser lets another site's page use the site's copies.
    const foreign = base.from === 'elsewhere';
    let [copy, preemptive] = [foreign ? undefined : unasked(base), true];
    let header = await headerFor(event(), copy);
    let response;
    let [inAddress, asked] = [base.userinfo, false];
    for (;;) {
      response = parseResponse(await serveWithCookies(base, header));
      const [challenge] = response.status === 401 ? response.challenges : [];
      const reported = likeFirefox || !challenge;
      const verdict = reported ? await report(event(), response) : { do: 'pass' };
      if (verdict.do === 'block') return 'blocked';
      const tried = copy;
      if (verdict.do === 'repeat') {
        copy = unasked(base);
      } else {
        if (verdict.do !== 'pass' || response.status !== 401) break;
        if (copy) refuse(base, copy, challenge, preemptive);
        if (!challenge) break;
        const { realm } = realmOf(challenge);
        [copy, preemptive] = [
          foreign ? undefined : at(base).find((each) => each.realm === realm && each !== tried),
          false,
        ];
        if (!copy) {
          const identity =
            inAddress ?? (await ask(event(), { ...response, asks: realmOf(challenge) }, asked));
          [inAddress, asked] = [undefined, asked || !inAddress];
          if (!identity) break;
          copy = { store, origin, realm, path: directoryOf(base.url), header: encodeBasic(identity) };
          drop(at(base).filter((each) => each.realm === realm));
          copies.push(copy);
        }
      }
      header = likeFirefox ? await headerFor(event(), copy) : header === PLACEHOLDER ? header : copy.header;
    }
    if (kind === 'document') {
      world.tabs.set(tabId, { store, origin, tabId, path, userinfo: base.userinfo });
      world.session.documentShown(tabId, base.url);
    }
    shown.resolve();
    return response.status;
  };

  async function background(url, header, withCopies) {
    const request = { store: 'default', origin: new URL(url).origin, url, from: 'origin', probe: true };
    const response = parseResponse(await serve(request, header));
    const copy = withCopies && unasked(request);
    if (copy && response.status === 401) refuse(request, copy, response.challenges[0], true);
    return response;
  }

  const within = (milliseconds, work) =>
    Promise.race([
      work,
      new Promise((resolve) => world.timers.add({ at: world.now + milliseconds, run: resolve })),
    ]);

  const eviction = {
    provokeRefusal: (url) => within(3000, background(url, PLACEHOLDER, true)),
    clearCopies: async (origin) => drop(at({ store: 'default', origin })),
  };

  const transport = {
    ...(likeFirefox ? firefox.TRAITS : { ...chrome.TRAITS, ...eviction }),
    async apply(next) {
      plan = next;
    },
    probe: (url, _method, timeout, signing) => within(timeout, background(url, signing?.header)),
    visit: (url, timeout, { cookie }) =>
      within(
        timeout,
        serve({ store: 'default', origin: new URL(url).origin, url, probe: true, cookie }).then(
          parseResponse,
        ),
      ),
  };

  /** Loads a tab's page in the background, as the session asks. */
  world.load = async (tabId, url) => {
    const tab = world.tabs.get(tabId);
    const loading = world.request(tab, url ? new URL(url).pathname : tab.path, 'document', {
      userinfo: url ? undefined : tab.userinfo,
    });
    world.loading.add(loading);
    void loading.then(() => world.loading.delete(loading));
  };

  world.restart = async () => {
    const mine = Symbol();
    world.running = mine;
    world.timers.clear();
    world.platform = {
      now: () => world.now,
      setTimer(milliseconds, run) {
        const timer = { at: world.now + milliseconds, run };
        world.timers.add(timer);
        return () => world.timers.delete(timer);
      },
      async save(state) {
        if (world.running !== mine) return;
        world.stored = world.storageFails ? undefined : JSON.stringify(state);
        if (world.storageFails) throw new Error('The storage is full');
      },
      schemes: findScheme,
      settings: () => defaultSettings().defaults,
      sitesOff: () => [],
      openPages: async () => [],
      site: {
        cookies: async (store, url) =>
          jarOf({ store, origin: new URL(url).origin }).map((each) => ({
            ...each,
            remove: async () => removeCookie(each),
          })),
        dropCache: nothing,
      },
      failed(where, error) {
        if (!world.expectsFailure?.(where)) world.failure ??= error;
      },
      present: nothing,
      trace: nothing,
      wasCleared: nothing,
      shownIn() {},
      navigate: world.load,
      reload: world.load,
      ...platform,
      saved: {
        find: async () => ({ ids: [] }),
        unaskedFor: async () => undefined,
        allNamedHosts: async () => [],
        accepted: nothing,
        rejected: nothing,
        ...platform?.saved,
      },
    };
    const session = createSession(world.platform, transport, world.stored && JSON.parse(world.stored));
    // A request's events reach the session through the tracker, as a transport's do.
    const tracker = createTracker((likeFirefox ? firefox : chrome).REPORTING);
    const tracked = Object.entries(tracker).map(([name, method]) => [
      name,
      (...args) => method(session, ...args),
    ]);
    world.session = { ...session, ...Object.fromEntries(tracked) };
    await world.finish(world.session.started());
  };

  /** Lets time pass until the work, and every load that it caused, is done. Fails if that takes a minute. */
  world.finish = async (work) => {
    const start = world.now;
    let done = false;
    const result = Promise.resolve(work).finally(() => {
      done = true;
    });
    for (;;) {
      for (let turn = 0; turn < 4; turn++) await idle();
      if (world.failure) throw world.failure;
      if (done && world.loading.size === 0) return result;
      const [timer] = [...world.timers].sort((a, b) => a.at - b.at);
      if (!timer || timer.at > start + 60_000) throw new Error('The session waits without end');
      world.timers.delete(timer);
      world.now = Math.max(world.now, timer.at);
      timer.run();
    }
  };

  return world;
}
