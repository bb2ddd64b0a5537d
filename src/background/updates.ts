// An update wipes the session's state, but not the browser's own copies. So it waits until nobody is logged in,
// and what keeps logouts final crosses it, encrypted.
import browser from 'webextension-polyfill';
import { fromBase64, toBase64 } from '../protocol/bytes.ts';
import type { Plan, Session, State } from '../session/index.ts';
import { deviceKey } from './device-key.ts';

/** Lets a logout finish loading its pages. */
const QUIET = 2000;
const { runtime, storage } = browser;

async function keep(state: State): Promise<void> {
  if (state.pauses.length + state.logins.length === 0) return;
  const iv = crypto.getRandomValues(new Uint8Array(12));
  const plain = new TextEncoder().encode(JSON.stringify(state));
  const data = new Uint8Array(await crypto.subtle.encrypt({ name: 'AES-GCM', iv }, await deviceKey(), plain));
  await storage.local.set({ acrossUpdate: { version: 1, iv: toBase64(iv), data: toBase64(data) } });
}

/** What the version before an update left. It is read once. */
export async function takeKept(): Promise<State | undefined> {
  const kept = (await storage.local.get('acrossUpdate')).acrossUpdate as
    | { iv: string; data: string }
    | undefined;
  if (!kept) return undefined;
  await storage.local.remove('acrossUpdate');
  try {
    const [iv, data = new Uint8Array()] = [fromBase64(kept.iv), fromBase64(kept.data)];
    return JSON.parse(
      new TextDecoder().decode(await crypto.subtle.decrypt({ name: 'AES-GCM', iv }, await deviceKey(), data)),
    );
  } catch {
    return undefined;
  }
}

/** Returns a function that applies a waiting update once the plan allows it. */
export function followUpdates(ready: () => Promise<Session>): (plan: Plan) => void {
  let waiting = false;
  let timer: ReturnType<typeof setTimeout> | undefined;

  runtime.onUpdateAvailable.addListener(async () => {
    waiting = true;
    await (await ready()).applyAgain();
  });

  async function update(): Promise<void> {
    await keep((await ready()).lasting()).catch(() => {});
    runtime.reload();
  }

  return ({ mayUpdate, busyUntil }) => {
    clearTimeout(timer);
    const dialogWait = busyUntil < Infinity ? busyUntil - Date.now() : 0;
    if (waiting && mayUpdate) timer = setTimeout(update, Math.max(QUIET, dialogWait));
  };
}
