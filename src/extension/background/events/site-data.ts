// A browser forgets its logins when a site's cookies and data are cleared, and tells no extension. So each site
// whose password Vestibule holds gets a marker: a session cookie for a random path, which is therefore
// never sent and which no page can read. When the marker is gone, the data was cleared.

import browser, { type Cookies } from 'webextension-polyfill';
import { randomHex } from '../../../protocol/bytes.ts';
import { createTurns } from '../../../protocol/turns.ts';
import { noted } from '../../failures/index.ts';
import type { Place, Plan } from '../../session/index.ts';
import { storeIdOf } from '../../transport/cookie-stores.ts';

export const NAME = 'vestibule-login-marker';
/** The event that says why a cookie went may come a little after a look has found it gone. */
const EVENT_DELAY = 100;
/** The request that woke the background goes first. */
const SWEEP_DELAY = 2000;

type Marker = Place & {
  path: string;
  /** The browser has held the cookie. Where it refuses cookies, a missing marker says nothing. */
  wasHeld: boolean;
  /** How often the browser has removed it to make room for the site's own cookies. */
  evictions: number;
};

const keyOf = ({ store, origin }: Place) => `${store} ${origin}`;
const cookieOf = ({ store, origin, path }: Marker) => ({
  name: NAME,
  url: origin + path,
  storeId: storeIdOf(store),
});

export function createSiteData(onCleared: (place: Place) => Promise<void>) {
  const { cookies, storage } = browser;
  let markers: Record<string, Marker> = {};
  let signed: Place[] = [];
  /** A look at a marker waits for the changes that were asked for before it. */
  const inTurn = createTurns();
  const loaded = storage.session.get('markers').then((stored) => {
    markers = (stored.markers ?? {}) as typeof markers;
  }, noted('load markers'));

  const isMissing = inTurn(
    async (marker: Marker) =>
      marker.wasHeld && (await cookies.get(cookieOf(marker)).catch(noted('read marker'))) === null,
  );

  async function wasCleared(place: Place): Promise<boolean> {
    await loaded;
    const marker = markers[keyOf(place)];
    if (!marker) return false;
    const { evictions } = marker;
    if (!(await isMissing(marker))) return false;
    await new Promise((resolve) => setTimeout(resolve, EVENT_DELAY));
    if (marker.evictions > evictions) return wasCleared(place);
    if (markers[keyOf(place)] === marker) delete markers[keyOf(place)];
    return true;
  }

  /** The logins that the browser signs end by themselves. Those that Vestibule signs have to be told. */
  async function check(): Promise<void> {
    for (const place of signed) if (await wasCleared(place)) await onCleared(place);
  }

  const plant = inTurn(async (marker: Marker) => {
    const cookie = {
      ...cookieOf(marker),
      path: marker.path,
      value: '1',
      httpOnly: true,
      sameSite: 'strict',
    } as const;
    // The answer is also empty if the cookie was set and has gone again at once. An event says so then.
    if (await cookies.set(cookie).catch(noted('set marker'))) marker.wasHeld = true;
    await storage.session.set({ markers });
  });

  const remove = inTurn(async (marker: Marker) => {
    await cookies.remove(cookieOf(marker)).catch(noted('remove marker'));
    await storage.session.set({ markers });
  });

  function onChanged({ removed, cookie, cause }: Cookies.OnChangedChangeInfoType): void {
    if (!removed || cookie.name !== NAME) return;
    const marker = Object.values(markers).find(({ path }) => path === cookie.path);
    if (!marker) return;
    marker.wasHeld = true;
    // A browser makes room when a domain has too many cookies. The user has cleared nothing then.
    if (cause === 'evicted') marker.evictions++;
    void (cause === 'evicted' ? plant(marker) : check());
  }

  /** A browser that restores its last session brings markers back, which would add up to a list of sites on disk. */
  async function removeOrphans(): Promise<void> {
    await loaded;
    for (const { id: storeId } of await cookies.getAllCookieStores()) {
      const everyParty = __BUILD__ === 'firefox' && { firstPartyDomain: null };
      for (const { domain, path, firstPartyDomain } of await cookies.getAll({
        name: NAME,
        storeId,
        ...everyParty,
      })) {
        if (Object.values(markers).some((marker) => marker.path === path)) continue;
        const host =
          /^[^[].*:/.test(domain) || domain.startsWith(':') ? `[${domain}]` : domain.replace(/^\./, '');
        await cookies.remove({
          name: NAME,
          storeId,
          url: `https://${host}${path}`,
          ...(everyParty && { firstPartyDomain }),
        });
      }
    }
  }
  setTimeout(() => removeOrphans().catch(noted('remove markers')), SWEEP_DELAY);

  return {
    wasCleared,
    check,

    async follow({ passwords, sign }: Plan): Promise<void> {
      await loaded;
      signed = sign.map(({ space }) => space);
      if (passwords.length > 0 !== cookies.onChanged.hasListener(onChanged))
        cookies.onChanged[passwords.length > 0 ? 'addListener' : 'removeListener'](onChanged);

      const wanted = new Map(passwords.map((place) => [keyOf(place), place]));
      const spare = Object.values(markers).filter((marker) => !wanted.has(keyOf(marker)));
      const missing = [...wanted.values()]
        .filter((place) => !markers[keyOf(place)])
        .map((place): Marker => ({ ...place, path: `/${randomHex(16)}`, wasHeld: false, evictions: 0 }));
      for (const marker of spare) delete markers[keyOf(marker)];
      for (const marker of missing) markers[keyOf(marker)] = marker;
      await Promise.all([...spare.map(remove), ...missing.map(plant)]);
    },
  };
}
