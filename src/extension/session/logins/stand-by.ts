// Some browsers hold no request while the background wakes or adds a listener, so a page would have asked for its
// first images and made its first fetch by then. While a saved login names a page, the background is ready beforehand.
import type { Context } from '../context.ts';

export async function standBy(context: Context): Promise<void> {
  const { platform, transport } = context;
  if (transport.signsEachRequest) return;
  try {
    const hosts = await platform.saved.allNamedHosts();
    if (String(hosts) === String(context.standingBy)) return;
    context.standingBy = hosts;
    await context.commit();
  } catch (error) {
    platform.failed('look up named pages', error);
  }
}
