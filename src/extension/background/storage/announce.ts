import browser from 'webextension-polyfill';
import { noted } from '../../failures/index.ts';

/**
 * Tells the extension's pages that something lasting has changed. They listen to memory-only storage alone, since an
 * event of the lasting one would bring each of them the whole vault twice.
 */
export const announce = (): void =>
  void browser.storage.session.set({ changed: Math.random() }).catch(noted('announce'));
