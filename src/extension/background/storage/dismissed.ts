// The notes about near misses that the user has dismissed, until the browser closes.
import browser from 'webextension-polyfill';

const NAME = 'dismissed';
const MAX_DISMISSED = 200;

const keyOf = (origin: string, id: string) => `${origin} ${id}`;
const read = async () => ((await browser.storage.session.get(NAME))[NAME] ?? []) as string[];

export async function dismiss(origin: string, id: string): Promise<void> {
  await browser.storage.session.set({
    [NAME]: [...(await read()).slice(1 - MAX_DISMISSED), keyOf(origin, id)],
  });
}

export async function undismissed<Each extends { entry: { id: string } }>(
  origin: string,
  misses: Each[],
): Promise<Each[]> {
  const dismissed = misses.length > 0 ? await read() : [];
  return misses.filter(({ entry }) => !dismissed.includes(keyOf(origin, entry.id)));
}
