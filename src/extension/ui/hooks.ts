import { useCallback, useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import browser, { type Permissions } from 'webextension-polyfill';
import { noteFailure } from '../failures/index.ts';
import { VaultProblem } from '../vault/problem.ts';
import { explain } from './send.ts';

const MAX_TRIES = 5;
const RETRY_DELAY = 100;

/** Loads a value, and again whenever the background stores something. */
export function useLive<Value>(
  load: () => Promise<Value>,
  area: 'session' | 'managed' | 'none' = 'session',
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
      // A background that is being stopped drops the question, and may store nothing new when it starts again.
      for (let tries = 1; latest.current === reload && tries <= MAX_TRIES; tries++) {
        try {
          const loaded = await load();
          if (latest.current === reload) setValue(() => loaded);
          break;
        } catch (error) {
          if (error instanceof VaultProblem) break;
          if (tries === MAX_TRIES) noteFailure('load', error);
          await new Promise((resolve) => setTimeout(resolve, tries * RETRY_DELAY));
        }
      }
      const again = state === 'outdated';
      state = 'idle';
      if (again) await reload();
    }
    latest.current = reload;
    return reload;
  }, [load]);

  useLayoutEffect(() => {
    const changes = area === 'none' ? undefined : browser.storage[area]?.onChanged;
    changes?.addListener(refresh);
    refresh();
    return () => changes?.removeListener(refresh);
  }, [refresh, area]);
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
  const fail = (error: string) => setState({ busy: false, error });
  /** For work that may resolve to the text of a problem. */
  async function runChecked(work: () => Promise<string | undefined>): Promise<void> {
    let problem: string | undefined;
    await run(async () => {
      problem = await work();
    });
    if (problem) fail(problem);
  }
  return { ...state, run, runChecked, fail };
}

/** Whether the extension has a permission, which it is taken to until known, and a way to ask for it. */
export function usePermission(wanted: Permissions.Permissions): [boolean, () => void] {
  const [granted = true, refresh] = useLive(
    useCallback(() => browser.permissions.contains(wanted), [wanted]),
    'none',
  );
  return [granted, () => void browser.permissions.request(wanted).then(refresh)];
}

const ALL_SITES = { origins: ['<all_urls>'] };

export const useSiteAccess = () => usePermission(ALL_SITES);

/** Returns a test that holds the first time that a form would save an automatic login with no password. */
export function useEmptyPasswordWarning(): (login: { password: string; automatic: boolean }) => boolean {
  const hasWarned = useRef(false);
  return ({ password, automatic }) => {
    if (password !== '' || !automatic || hasWarned.current) return false;
    hasWarned.current = true;
    return true;
  };
}
