// The parts of the extension API that the glue's unit tests need, in memory.
import { onTestFinished, vi } from 'vitest';

export const EXTENSION_ID = 'extensionid';

export function fakeEvent() {
  const listeners = new Map();
  return {
    /** Each listener, with the arguments that followed it. */
    listeners,
    addListener: (listener, ...more) => void listeners.set(listener, more),
    removeListener: (listener) => void listeners.delete(listener),
    fire: (...args) => Promise.all([...listeners.keys()].map((listener) => listener(...args))),
  };
}

export function fakeStorage(items = {}) {
  return {
    items,
    onChanged: fakeEvent(),
    async get(keys) {
      const wanted = keys === null ? Object.keys(items) : [keys].flat().filter((key) => key in items);
      return structuredClone(Object.fromEntries(wanted.map((key) => [key, items[key]])));
    },
    set: async (more) => void Object.assign(items, structuredClone(more)),
    async remove(keys) {
      for (const key of [keys].flat()) delete items[key];
    },
  };
}

/**
 * Makes `api` the browser until the test ends, and replaces the modules in `mocks`. Import the code under test after
 * this call, since modules keep what they find as they load. Unit tests share a worker, so all of it is undone.
 */
export function useBrowser(api, mocks = {}) {
  const browser = {
    runtime: { id: EXTENSION_ID, getURL: (path) => `chrome-extension://${EXTENSION_ID}/${path}` },
    ...api,
  };
  const modules = { 'webextension-polyfill': { default: browser }, ...mocks };
  vi.resetModules().stubGlobal('chrome', browser).stubGlobal('__BUILD__', 'chrome');
  for (const [path, exports] of Object.entries(modules)) vi.doMock(path, () => exports);
  onTestFinished(() => {
    for (const path of Object.keys(modules)) vi.doUnmock(path);
    vi.useRealTimers().unstubAllGlobals().resetModules();
  });
  return browser;
}
