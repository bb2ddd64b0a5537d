// An update wipes the passwords in the session's memory, so it waits until nobody is logged in.

import browser from 'webextension-polyfill';
import { noted } from '../../failures/index.ts';
import type { Plan } from '../../session/index.ts';
import type { Ready } from '../../transport/transport.ts';

/** Lets a logout finish loading its pages. */
const QUIET = 2000;

/** Returns a function that applies a waiting update once the plan allows it, and `prepare` has run. */
export function followUpdates(ready: Ready, prepare: () => Promise<void>): (plan: Plan) => void {
  const { runtime } = browser;
  let waiting = false;
  let timer: ReturnType<typeof setTimeout> | undefined;

  runtime.onUpdateAvailable.addListener(async () => {
    waiting = true;
    await (await ready()).applyAgain();
  });

  async function update(): Promise<void> {
    await prepare().catch(noted('keep across update'));
    runtime.reload();
  }

  return ({ mayUpdate, busyUntil }) => {
    clearTimeout(timer);
    const dialogWait = busyUntil < Infinity ? busyUntil - Date.now() : 0;
    if (waiting && mayUpdate) timer = setTimeout(update, Math.max(QUIET, dialogWait));
  };
}
