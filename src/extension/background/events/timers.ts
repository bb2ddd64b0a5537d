import browser from 'webextension-polyfill';
import type { Plan } from '../../session/index.ts';
import { LOCK_ALARM } from '../storage/saved-entries.ts';

/** Both browsers stop a background that calls no API for 30 seconds. */
export const HEARTBEAT = 20_000;

type Times = Pick<Plan, 'busyUntil' | 'deadline'>;

/** Returns a function that sets every timer and alarm that the plan calls for. */
export function createTimers(onTick: () => Promise<void>, onLockTime: () => unknown): (times: Times) => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let armed: (Times & { busy: boolean }) | undefined;
  let lastTick = Date.now();

  async function tick(): Promise<void> {
    lastTick = Date.now();
    void browser.runtime.getPlatformInfo();
    await onTick();
    if (armed) set(armed);
  }

  function set({ busyUntil, deadline }: Times): void {
    const busy = busyUntil > Date.now();
    clearTimeout(timer);
    if (busy) timer = setTimeout(tick, Math.min(lastTick + HEARTBEAT, deadline ?? Infinity) - Date.now());

    // The alarms are for a background that is stopped all the same.
    const { alarms } = browser;
    if (busy !== armed?.busy)
      void (busy ? alarms.create('watchdog', { periodInMinutes: 0.5 }) : alarms.clear('watchdog'));
    if (!armed || deadline !== armed.deadline)
      void (deadline ? alarms.create('deadline', { when: deadline }) : alarms.clear('deadline'));
    armed = { busy, busyUntil, deadline };
  }

  browser.alarms.onAlarm.addListener(({ name }) => {
    if (name === LOCK_ALARM) void onLockTime();
    else if (name === 'watchdog' || name === 'deadline') void tick();
  });

  return set;
}
