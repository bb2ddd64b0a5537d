import { runnerImport } from 'vite';
import { root } from '../../src/tools/scripts/run.js';
import { manyEntries } from '../support/entries.js';
import { interleave, report, reportRatio, spread, timed } from './measure.js';

const LOOKUPS = 5000;

export async function lookup() {
  const { entriesFor, indexEntries } = (await runnerImport(`${root}src/extension/vault/lookup.ts`)).module;
  function among(count) {
    const entries = manyEntries(count);
    const at = indexEntries(entries);
    // A hit on an entry from anywhere in the list, or every tenth time a miss.
    const offers = Array.from({ length: LOOKUPS }, (_, index) => {
      const hit = entries[(index * 7919) % count].origin
        .replace(/:\*$/, '')
        .replace('0/24', '9')
        .replace('*', 'x');
      const origin = index % 10 === 9 ? `https://none${index}.example.com` : hit;
      return { url: `${origin}/`, space: { origin, proxy: false, scheme: 'basic', realm: 'R' } };
    });
    return timed(() => {
      const hits = offers.filter((offer) => entriesFor(at(offer.space.origin), offer).length > 0);
      if (hits.length !== LOOKUPS * 0.9) throw new Error(`${hits.length} look-ups found an entry`);
    });
  }
  const times = await interleave({ few: among(100), many: among(10_000) }, 41);
  report(
    'microseconds per look-up among 10,000 entries',
    spread(times.many.map((time) => (time * 1000) / LOOKUPS)),
  );
  reportRatio('against one among 100', times.many, times.few);
}
