import browser from 'webextension-polyfill';
import { lockedOut } from '../session/lifecycle.ts';
import { endLogins } from '../session/logout.ts';
import type { Session } from '../session/session.ts';
import type { Vault } from '../vault/vault.ts';
import { isBusy } from './timers.ts';

/** Follows updates of the extension and the lock of the screen. */
export function followSystem(ready: () => Promise<Session>, vault: Vault): void {
  // An update wipes the state, but not the browser's own copies. With this listener it waits for a restart.
  browser.runtime.onUpdateAvailable.addListener(
    async () => isBusy(await ready()) || browser.runtime.reload(),
  );

  // Firefox never reports a locked screen.
  if (__BUILD__ === 'firefox') return;
  browser.idle.onStateChanged.addListener(async (state) => {
    if (state !== 'locked') return;
    const session = await ready();
    await Promise.all([endLogins(session, lockedOut(session)), vault.lock()]);
  });
}
