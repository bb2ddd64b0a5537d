// Listeners cost on every request that they match, so only documents and frames are heard everywhere.
// The rest is heard on the hosts where it matters, by listeners that come and go.
import { hostOf, originOf } from '../../protocol/origin.ts';
import { RecentMap } from '../../protocol/recent-map.ts';

export const EVERYWHERE = ['http://*/*', 'https://*/*', 'ws://*/*', 'wss://*/*'];
export const DOCUMENTS = ['main_frame', 'sub_frame'] as const;

/** Every type of sub-resource that both browsers know, but fetch. */
export const RESOURCES = [
  'stylesheet',
  'script',
  'image',
  'font',
  'object',
  'ping',
  'csp_report',
  'media',
  'websocket',
  'other',
] as const;

/** How long a replaced listener stays, to take events that were sent before its successor was known. */
const OVERLAP = 1000;
/** How long after that an event which was sent to both listeners may still reach the second. */
const IN_FLIGHT = 5000;
const MAX_HANDLED = 2000;

interface WebRequestEvent {
  addListener(listener: never, filter: never, extra?: never): void;
  removeListener(listener: never): void;
}

/** Returns a function that sets the URLs on which `handle` hears `event`. Ports do not count in a pattern. */
export function watcher<Event extends { requestId: string; timeStamp: number; url: string }>(
  event: WebRequestEvent,
  types: readonly string[] | undefined,
  extra: string[] | undefined,
  handle: (details: Event) => unknown,
): (urls: readonly string[] | 'all') => void {
  let current: { key: string; listener?: (details: Event) => unknown } = { key: '' };
  let overlaps = 0;
  const listeners = new Set<unknown>();
  /** During an overlap, each request's last event, and the listeners that may yet bring a copy of it. */
  const handled = new RecentMap<string, { at: number; others: Set<unknown> }>(MAX_HANDLED);

  function once(details: Event, listener: unknown): unknown {
    if (overlaps === 0) return handle(details);
    const id = `${details.requestId} ${details.url}`;
    const last = handled.get(id);
    // Firefox stamps each listener's copy anew, and a retry has the same id and URL.
    if (last?.others.delete(listener) && details.timeStamp - last.at < OVERLAP / 2) return undefined;
    const others = new Set([...listeners].filter((each) => each !== listener));
    handled.set(id, { at: details.timeStamp, others });
    return handle(details);
  }

  // Chrome tries each pattern on each request, before it looks at the type.
  const schemes =
    __BUILD__ !== 'firefox' && (!types || types.includes('websocket')) ? ['*', 'ws', 'wss'] : ['*'];
  let asked: string | undefined;

  return (urls) => {
    if (asked === String(urls)) return;
    asked = String(urls);
    const hosts = urls === 'all' ? ['*'] : [...new Set(urls.map(hostOf))].sort();
    const key = hosts.join();
    if (key === current.key) return;
    const previous = current.listener;
    const listener = (details: Event): unknown => once(details, listener);
    current = { key, listener: key ? listener : undefined };
    if (key) {
      listeners.add(listener);
      const filter = {
        urls: hosts.flatMap((host) => schemes.map((scheme) => `${scheme}://${host}/*`)),
        ...(types && { types }),
      };
      if (extra) event.addListener(listener as never, filter as never, extra as never);
      else event.addListener(listener as never, filter as never);
    }
    if (!previous) return;
    overlaps++;
    setTimeout(() => {
      event.removeListener(previous as never);
      listeners.delete(previous);
    }, OVERLAP);
    setTimeout(() => {
      if (--overlaps === 0) handled.clear();
    }, OVERLAP + IN_FLIGHT);
  };
}

/** Returns a test for URLs whose host is in `some` and not in `others`. */
export function hostOnlyIn(some: readonly string[], others: readonly string[]): (url: string) => boolean {
  const hosts = new Set(some.map(hostOf));
  for (const url of others) hosts.delete(hostOf(url));
  return (url) => hosts.has(hostOf(originOf(url)));
}
