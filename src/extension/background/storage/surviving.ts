// An update or a reload of the extension wipes its memory, but not the browser's own cache of logins. So what the session
// knows of that cache is also kept on disk, encrypted, until the browser next starts.
import browser from 'webextension-polyfill';
import { createTurns } from '../../../protocol/turns.ts';
import { noted } from '../../failures/index.ts';
import { isEmpty, type State, survivingOf } from '../../session/index.ts';
import { parsed } from '../../vault/schemas.ts';
import { decrypt, encrypt, sealedSchema } from '../../vault/storage/cipher.ts';
import { deviceKey, dropDeviceKey } from './device-key.ts';
import { fromVersion1, SURVIVING_VERSION } from './surviving-formats.ts';

const KEY = 'acrossUpdate';

/** `onOutdated` gets a state that was loaded before the news came that the browser itself has restarted. */
export function createSurviving(onOutdated: (state: State) => void) {
  const { runtime, storage } = browser;
  const inTurn = createTurns();
  let latest: State | undefined;
  let written: string | undefined;
  let loaded: State | undefined;
  let browserRestarted = false;

  const write = async (kept: State) =>
    storage.local.set({
      [KEY]: { version: SURVIVING_VERSION, ...(await encrypt(kept, await deviceKey(), KEY)) },
    });

  async function read(): Promise<State | undefined> {
    const stored = (await storage.local.get(KEY))[KEY] as { version?: number } | undefined;
    const sealed = parsed(sealedSchema, stored);
    const result = sealed && (await decrypt<State>(sealed, await deviceKey(), KEY));
    if (typeof result !== 'object') return undefined;
    return stored?.version === 1 ? fromVersion1(result.value) : result.value;
  }

  const flush = inTurn(async () => {
    const json = JSON.stringify(latest);
    if (!latest || json === written) return;
    await (isEmpty(latest) ? storage.local.remove(KEY) : write(latest));
    written = json;
  });

  const forget = inTurn(async () => {
    written = undefined;
    await storage.local.remove(KEY);
  });

  function onBrowserStart(): void {
    browserRestarted = true;
    forget().catch(noted('forget surviving state'));
    if (loaded) onOutdated(loaded);
  }
  runtime.onStartup.addListener(onBrowserStart);
  // An extension that is named on the command line is installed anew at each start. A reload counts as an update.
  runtime.onInstalled.addListener(({ reason }) => reason === 'install' && onBrowserStart());

  return {
    /** Resolves once all that `keep` was given is on disk. */
    flush,

    /** Erases the device key, and stores what is kept here under the next one. */
    changeKey: inTurn(async () => {
      const kept = await read();
      await dropDeviceKey();
      if (kept) await write(kept);
    }),

    /** A login does not wait for the disk. */
    keep(state: State): void {
      latest = survivingOf(state);
      flush().catch(noted('keep surviving state'));
    },

    async load(): Promise<State | undefined> {
      const kept = await read();
      loaded = browserRestarted ? undefined : kept;
      return loaded && structuredClone(loaded);
    },
  };
}
