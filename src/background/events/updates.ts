// An update wipes the session's state, but not the browser's own copies. So it waits until nobody is logged in,
// and what keeps logouts final crosses it, encrypted.

import browser from 'webextension-polyfill';
import { noted } from '../../failures/index.ts';
import { fromKept, type Plan, type State, toKept } from '../../session/index.ts';
import type { Ready } from '../../transport/transport.ts';
import { decrypt, encrypt, type Sealed } from '../../vault/cipher.ts';
import { deviceKey } from '../storage/device-key.ts';

/** Lets a logout finish loading its pages. */
const QUIET = 2000;
const KEPT = 'acrossUpdate';
const { runtime, storage } = browser;

async function keep(state: State): Promise<void> {
  if (state.pauses.length + state.logins.length === 0) return;
  await storage.local.set({
    [KEPT]: { version: 1, ...(await encrypt(toKept(state), await deviceKey(), KEPT)) },
  });
}

/** What the version before an update left. It is read once. */
export async function takeKept(): Promise<State | undefined> {
  const kept = (await storage.local.get(KEPT))[KEPT] as Sealed | undefined;
  if (!kept) return undefined;
  await storage.local.remove(KEPT);
  const key = await deviceKey().catch(noted('device key'));
  const result = key && (await decrypt<State>(kept, key, KEPT));
  return typeof result === 'object' ? fromKept(result.value) : undefined;
}

/** Returns a function that applies a waiting update once the plan allows it. */
export function followUpdates(ready: Ready): (plan: Plan) => void {
  let waiting = false;
  let timer: ReturnType<typeof setTimeout> | undefined;

  runtime.onUpdateAvailable.addListener(async () => {
    waiting = true;
    await (await ready()).applyAgain();
  });

  async function update(): Promise<void> {
    await keep((await ready()).lasting()).catch(noted('keep across update'));
    runtime.reload();
  }

  return ({ mayUpdate, busyUntil }) => {
    clearTimeout(timer);
    const dialogWait = busyUntil < Infinity ? busyUntil - Date.now() : 0;
    if (waiting && mayUpdate) timer = setTimeout(update, Math.max(QUIET, dialogWait));
  };
}
