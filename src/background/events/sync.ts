// When sync runs: soon after a change or an unlock, when the browser starts, and now and then.
import browser from 'webextension-polyfill';
import { noted, noteFailure } from '../../failures/index.ts';
import { createSync } from '../../vault/sync/sync.ts';
import { announce } from '../storage/announce.ts';
import type { PolicySource } from '../storage/policy.ts';
import type { SavedLogins } from '../storage/saved-logins.ts';

const ALARM = 'sync';
const PERIOD_MINUTES = 15;
/** Long enough for a few edits in a row, and for the page that an unlock lets go on. */
const SOON = 2000;

export function followSync(saved: SavedLogins, policy: PolicySource) {
  const { alarms, runtime, storage } = browser;
  let timer: ReturnType<typeof setTimeout> | undefined;

  const sync = createSync({
    vault: saved.vault,
    takeIn: saved.takeIn,
    lasting: storage.local,
    // Each call of an API puts off the background's sleep, so a sync of several slow requests is not cut short.
    fetch: (...args) => runtime.getPlatformInfo().then(() => fetch(...args)),
    isAllowed: async () => (await policy()).allowSync,
    now: () => Date.now(),
    pause: (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds)),
    changed() {
      announce();
      setAlarm().catch(noted('sync alarm'));
    },
    failed: noteFailure,
  });

  async function setAlarm(): Promise<void> {
    if (await sync.status()) await alarms.create(ALARM, { periodInMinutes: PERIOD_MINUTES });
    else await alarms.clear(ALARM);
  }

  const run = () => void sync.run(false).catch(noted('sync'));

  function soon(): void {
    clearTimeout(timer);
    timer = setTimeout(run, SOON);
  }

  /** An alarm outlasts no update, nor a time when the extension was disabled. */
  async function restoreAlarm(): Promise<void> {
    if (!(await sync.status()) || (await alarms.get(ALARM))) return;
    await setAlarm();
    soon();
  }

  alarms.onAlarm.addListener(({ name }) => name === ALARM && run());
  runtime.onStartup.addListener(soon);
  restoreAlarm().catch(noted('sync alarm'));

  return { ...sync, soon };
}

export type FollowedSync = ReturnType<typeof followSync>;
