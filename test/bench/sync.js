// A long list through Apache's mod_dav on loopback.
import { provide } from '../../src/tools/scripts/programs.js';
import { startWebdav } from '../interop/webdav.js';
import { manyEntries } from '../support/entries.js';
import { startExtension } from '../support/extension.js';
import { syncForm } from '../support/sync.js';
import { sleep } from '../support/wait.js';
import { report, spread, timed } from './measure.js';

export async function sync(build) {
  provide(['apache2']);
  const dav = await startWebdav('apache2');
  const [writer, reader] = [await startExtension(build), await startExtension(build)];
  try {
    await Promise.all([writer.save(manyEntries(10_000)), reader.save([])]);
    await writer.send('turnSyncOn', syncForm(dav.address), true);
    report(
      'joining 10,000, ms',
      (await timed(() => reader.send('turnSyncOn', syncForm(dav.address), false))()).toFixed(0),
    );
    const times = { 'sending a change': [], 'receiving it': [], 'nothing new': [] };
    const syncOf = (user) => timed(() => user.send('syncNow'))();
    let requests;
    for (let round = 0; round < 11; round++) {
      // Past the sync that the last edit set off by itself.
      await sleep(2500);
      await writer.change((await writer.entries())[1], { password: `round ${round}` });
      times['sending a change'].push(await syncOf(writer));
      times['receiving it'].push(await syncOf(reader));
      await sleep(2500);
      const before = dav.log().length;
      times['nothing new'].push(await syncOf(reader));
      await sleep(100);
      requests = dav.log().slice(before);
    }
    for (const [name, values] of Object.entries(times)) report(`${name}, ms`, spread(values, 0));
    report('  its requests', requests.join('; '));
    if ((await reader.entries())[1].password !== 'round 10') throw new Error('A change was lost');
  } finally {
    await Promise.all([writer.browser.close(), reader.browser.close(), dav.stop()]);
  }
}
