// A browser forgets its logins when a site's cookies and data are cleared, and tells no extension. So each site
// whose password Vestibule holds gets a marker: a session cookie for a random path, which is therefore
// never sent and which no page can read. When the marker is gone, the data was cleared.
import browser, { type Cookies } from 'webextension-polyfill';
import { randomHex } from '../protocol/bytes.ts';
import { DEFAULT_STORE, type Place, type Plan, PRIVATE_STORE } from '../session/index.ts';

const NAME = 'vestibule-login-marker';
const STORE_IDS: Record<string, string> =
  __BUILD__ === 'firefox'
    ? { [DEFAULT_STORE]: 'firefox-default', [PRIVATE_STORE]: 'firefox-private' }
    : { [DEFAULT_STORE]: '0', [PRIVATE_STORE]: '1' };

/** With no path, the browser refused the cookie. */
type Marker = Place & { path?: string };

const keyOf = ({ store, origin }: Place) => `${store} ${origin}`;
const cookieOf = ({ store, origin, path }: Marker) => ({
  name: NAME,
  url: origin + path,
  storeId: STORE_IDS[store] ?? store,
});

export function createSiteData(onCleared: (place: Place) => Promise<void>) {
  const { cookies, storage } = browser;
  let markers: Record<string, Marker> = {};
  let signed: Place[] = [];
  const loaded = storage.session.get('markers').then((stored) => {
    markers = (stored.markers ?? {}) as typeof markers;
  });

  async function wasCleared(place: Place): Promise<boolean> {
    await loaded;
    const marker = markers[keyOf(place)];
    const gone =
      Boolean(marker?.path) &&
      (await cookies.get(cookieOf(marker as Marker)).catch(() => undefined)) === null;
    if (gone && markers[keyOf(place)] === marker) delete markers[keyOf(place)];
    return gone;
  }

  /** The logins that the browser signs end by themselves. Those that Vestibule signs have to be told. */
  async function check(): Promise<void> {
    for (const place of signed) if (await wasCleared(place)) await onCleared(place);
  }

  const onChanged = ({ removed, cookie }: Cookies.OnChangedChangeInfoType) =>
    void (removed && cookie.name === NAME && check());

  async function plant(place: Place): Promise<void> {
    const marker = { ...place, path: `/${randomHex(16)}` };
    const cookie = {
      ...cookieOf(marker),
      path: marker.path,
      value: '1',
      httpOnly: true,
      sameSite: 'strict',
    } as const;
    markers[keyOf(place)] = (await cookies.set(cookie).catch(() => null)) ? marker : place;
  }

  return {
    wasCleared,
    check,

    async follow({ passwords, sign }: Plan): Promise<void> {
      await loaded;
      signed = sign.map(({ space }) => space);
      if (signed.length > 0 !== cookies.onChanged.hasListener(onChanged))
        cookies.onChanged[signed.length > 0 ? 'addListener' : 'removeListener'](onChanged);

      const wanted = new Map(passwords.map((place) => [keyOf(place), place]));
      const spare = Object.values(markers).filter((marker) => !wanted.has(keyOf(marker)));
      const missing = [...wanted.values()].filter((place) => !markers[keyOf(place)]);
      if (spare.length + missing.length === 0) return;
      for (const marker of spare) {
        delete markers[keyOf(marker)];
        if (marker.path) void cookies.remove(cookieOf(marker)).catch(() => {});
      }
      await Promise.all(missing.map(plant));
      await storage.session.set({ markers });
    },
  };
}
