// When sync runs: soon after a change or an unlock, when the browser starts, and now and then.
import browser from 'webextension-polyfill';
import { noted, noteFailure } from '../../failures/index.ts';
import { createSync } from '../../vault/sync/sync.ts';
import { announce } from '../storage/announce.ts';
import type { PolicySource } from '../storage/policy.ts';
import type { SavedLogins } from '../storage/saved-logins.ts';
import { HEARTBEAT } from './timers.ts';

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
    fetch: (...args) => fetch(...args),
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

  /** A browser stops a background that calls no API for 30 seconds, and a large file on a slow line takes longer. */
  const stayingAwake =
    <Args extends unknown[], Result>(work: (...args: Args) => Promise<Result>) =>
    (...args: Args): Promise<Result> => {
      const heartbeat = setInterval(() => runtime.getPlatformInfo(), HEARTBEAT);
      return work(...args).finally(() => clearInterval(heartbeat));
    };

  const run = () => void stayingAwake(sync.run)(false).catch(noted('sync'));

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

  return {
    ...sync,
    run: stayingAwake(sync.run),
    preview: stayingAwake(sync.preview),
    turnOn: stayingAwake(sync.turnOn),
    setPassword: stayingAwake(sync.setPassword),
    changePassphrase: stayingAwake(sync.changePassphrase),
    enterPassphrase: stayingAwake(sync.enterPassphrase),
    setFileAside: stayingAwake(sync.setFileAside),
    soon,
  };
}

export type FollowedSync = ReturnType<typeof followSync>;
