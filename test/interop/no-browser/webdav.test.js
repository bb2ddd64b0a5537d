// Sync's requests against real WebDAV servers, each of which has its own way to say that a folder is missing.
import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { FORM, modelDevice } from '../../support/dav-model.js';
import { startWebdav } from '../webdav.js';

test.each(['nginx', 'apache2', 'rclone'])(
  '%s gets its folders made, and then the sync file alone',
  async (name) => {
    const dav = await startWebdav(name);
    onTestFinished(dav.stop);
    const [a, b] = [modelDevice({ fetch }), modelDevice({ fetch })];
    await a.save('alice', 'secret');
    await a.sync.turnOn({ ...FORM, address: dav.address }, true);
    await b.sync.turnOn({ ...FORM, address: dav.address }, false);
    expect([await b.logins(), readdirSync(dirname(dav.file))]).toEqual([
      ['alice:secret'],
      ['logins.vestibule'],
    ]);
  },
);
