// Some browsers hold no request while the background wakes or adds a listener, so a page would have asked for its
// first images and made its first fetch by then. While a saved login names a page, the background is ready beforehand.
import type { Context } from '../context.ts';

/** A browser tries each pattern of a listener on each request. */
const MAX_HOSTS = 100;

export async function standBy(context: Context): Promise<void> {
  const { platform, transport } = context;
  if (transport.signsEachRequest) return;
  try {
    const named = await platform.saved.allNamedHosts();
    // `*` stands for a range of addresses, and would slow every page.
    const hosts = named.length > 0 ? named.filter((host) => host !== '*').slice(0, MAX_HOSTS) : undefined;
    if (JSON.stringify(hosts) === JSON.stringify(context.standingBy)) return;
    context.standingBy = hosts;
    await context.commit();
  } catch (error) {
    platform.failed('look up named pages', error);
  }
}
