import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import browser from 'webextension-polyfill';
import { explain } from './send.ts';

/** Loads a value, and again whenever the background stores something. */
export function useLive<Value>(
  load: () => Promise<Value>,
  areas: readonly string[] = ['session', 'local'],
): [Value | undefined, () => void] {
  const [value, setValue] = useState<Value>();
  const latest = useRef<() => void>(undefined);
  const refresh = useMemo(() => {
    let state: 'idle' | 'loading' | 'outdated' = 'idle';
    // A login stores several things in a row. All that come during one load share the next.
    async function reload(): Promise<void> {
      const busy = state !== 'idle';
      state = busy ? 'outdated' : 'loading';
      if (busy) return;
      // A stopped background starts again, and its first save brings the next try.
      await load().then(
        (loaded) => latest.current === reload && setValue(() => loaded),
        () => {},
      );
      const again = state === 'outdated';
      state = 'idle';
      if (again) await reload();
    }
    latest.current = reload;
    return reload;
  }, [load]);

  const watched = areas.join();
  useLayoutEffect(() => {
    const onChanged = (_changes: unknown, area: string) => watched.includes(area) && refresh();
    browser.storage.onChanged.addListener(onChanged);
    refresh();
    return () => browser.storage.onChanged.removeListener(onChanged);
  }, [refresh, watched]);
  return [value, refresh];
}

export function useInterval(run: () => void, milliseconds: number): void {
  useEffect(() => {
    const timer = setInterval(run, milliseconds);
    return () => clearInterval(timer);
  }, [run, milliseconds]);
}

/** The active tab of this page's window. */
export function useActiveTab(): number | undefined {
  const [tabId, setTabId] = useState<number>();
  useLayoutEffect(() => {
    const look = async () =>
      setTabId((await browser.tabs.query({ active: true, currentWindow: true }))[0]?.id ?? -1);
    browser.tabs.onActivated.addListener(look);
    void look();
    return () => browser.tabs.onActivated.removeListener(look);
  }, []);
  return tabId;
}

/** Runs work for the user, and keeps what went wrong in words. */
export function useAction() {
  const [state, setState] = useState<{ busy: boolean; error?: string }>({ busy: false });
  async function run(work: () => Promise<unknown>): Promise<void> {
    setState({ busy: true });
    await work().then(
      () => setState({ busy: false }),
      (error) => setState({ busy: false, error: explain(error) }),
    );
  }
  return { ...state, run, fail: (error: string) => setState({ busy: false, error }) };
}

const ALL_SITES = { origins: ['<all_urls>'] };
const hasAccess = () => browser.permissions.contains(ALL_SITES);

/** Whether the extension may see all sites, which it is taken to until known, and a way to ask for that. */
export function useSiteAccess(): [boolean, () => void] {
  const [granted = true, refresh] = useLive(hasAccess, []);
  return [granted, () => void browser.permissions.request(ALL_SITES).then(refresh)];
}
