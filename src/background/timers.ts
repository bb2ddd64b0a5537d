import browser from 'webextension-polyfill';
import type { Session } from '../session/session.ts';
import { expire, nextDeadline } from '../session/timeouts.ts';
import type { Vault } from '../vault/vault.ts';
import { LOCK_ALARM } from './saved-logins.ts';

/** Both browsers stop a background that calls no API for 30 seconds. */
const HEARTBEAT = 20_000;
/** How long the background waits for the outcome of the browser's dialog. */
const ATTEMPT_WAIT = 120_000;

/** Listeners that were added after start-up do not wake the background, so it stays up while they matter. */
export function isBusy({ state }: Session): boolean {
  return (
    state.logins.length > 0 ||
    state.prompts.length > 0 ||
    state.leftovers.length > 0 ||
    state.attempts.some(({ at }) => Date.now() - at < ATTEMPT_WAIT)
  );
}

/** Returns a function that sets every timer and alarm that the state calls for. */
export function createTimers(ready: () => Promise<Session>, vault: Vault): (session: Session) => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let armed: { busy: boolean; deadline?: number } | undefined;
  let lastTick = Date.now();

  async function tick(): Promise<void> {
    lastTick = Date.now();
    const session = await ready();
    void browser.runtime.getPlatformInfo();
    await expire(session);
    set(session);
  }

  function set(session: Session): void {
    const busy = isBusy(session);
    const deadline = nextDeadline(session);
    clearTimeout(timer);
    if (busy) timer = setTimeout(tick, Math.min(lastTick + HEARTBEAT, deadline ?? Infinity) - Date.now());

    // The alarms are for a background that is stopped all the same.
    const { alarms } = browser;
    if (busy !== armed?.busy)
      void (busy ? alarms.create('watchdog', { periodInMinutes: 0.5 }) : alarms.clear('watchdog'));
    if (!armed || deadline !== armed.deadline)
      void (deadline ? alarms.create('deadline', { when: deadline }) : alarms.clear('deadline'));
    armed = { busy, deadline };
  }

  browser.alarms.onAlarm.addListener(({ name }) => void (name === LOCK_ALARM ? vault.status() : tick()));

  return set;
}
