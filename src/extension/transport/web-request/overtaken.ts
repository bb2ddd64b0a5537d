// When a prompt lets go of a page, Firefox moves the tab to that page's process. The move aborts a navigation that the
// user began in the meantime, and the refused page shows in its place. That navigation is then made again.
import browser, { type WebRequest } from 'webextension-polyfill';
import { originOf, plainUrl } from '../../../protocol/origin.ts';
import { noted } from '../../failures/index.ts';
import type { Plan } from '../../session/index.ts';
import { watcher } from '../watch.ts';

/** How long after its prompt has closed a page may take to show. */
const SHOWING_TIME = 5000;

interface Race {
  /** The page that was challenged. */
  url: string;
  /** Where the user went since. `overtaken`: the challenged page has shown after that. */
  next?: { id: string; url: string; aborted?: boolean; overtaken?: boolean };
}

export function createOvertaken() {
  const { webRequest, webNavigation, tabs } = browser;
  const races = new Map<number, Race>();
  let prompting = false;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function note(tabId: number, facts: Pick<NonNullable<Race['next']>, 'aborted' | 'overtaken'>): void {
    const next = races.get(tabId)?.next;
    if (!next || !Object.assign(next, facts).aborted || !next.overtaken) return;
    races.delete(tabId);
    void tabs.update(tabId, { url: next.url }).catch(noted('navigate'));
  }

  function onRequest({
    tabId,
    requestId: id,
    url,
    method,
    originUrl,
  }: WebRequest.OnBeforeRequestDetailsType): void {
    const race = races.get(tabId);
    if (!race || plainUrl(url) === race.url || race.next?.id === id) return;
    // A page's own navigation is not made again: it would then pass for the user's.
    const byUser = !originUrl || originUrl.startsWith('moz-extension:');
    race.next = byUser && method === 'GET' ? { id, url } : undefined;
  }

  function onError({ tabId, requestId, error }: WebRequest.OnErrorOccurredDetailsType): void {
    if (races.get(tabId)?.next?.id === requestId && error === 'NS_BINDING_ABORTED')
      note(tabId, { aborted: true });
  }

  webNavigation.onCommitted.addListener(({ tabId, frameId, url }) => {
    if (frameId !== 0) return;
    if (races.get(tabId)?.url === plainUrl(url)) note(tabId, { overtaken: true });
    else if (originOf(url)) races.delete(tabId);
  });
  const watchers = [
    watcher(webRequest.onBeforeRequest, ['main_frame'], undefined, onRequest),
    watcher(webRequest.onErrorOccurred, ['main_frame'], undefined, onError),
  ];

  /** It listens only while there is a prompt, and a little longer. */
  return ({ prompts }: Plan): void => {
    for (const { tabId, url } of prompts.flatMap(({ waiting }) => waiting))
      if (races.get(tabId)?.url !== url) races.set(tabId, { url });
    if (prompting === prompts.length > 0) return;
    prompting = prompts.length > 0;
    clearTimeout(timer);
    if (prompting) for (const watch of watchers) watch('all');
    else
      timer = setTimeout(() => {
        races.clear();
        for (const watch of watchers) watch([]);
      }, SHOWING_TIME);
  };
}
