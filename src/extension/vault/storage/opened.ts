// A vault in memory. What is derived from its contents is worked out when it is first needed.
import { indexEntries, pagesOf } from '../matching/lookup.ts';
import { automaticHosts, hostsForPages, tokenHosts } from '../matching/second-hosts.ts';
import { byParent } from '../matching/siblings.ts';
import { viewOf } from '../merge/history-view.ts';
import type { Contents } from './contents.ts';
import type { Keyring } from './envelope.ts';
import { listed } from './observed.ts';

function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= make();
    return value;
  };
}

export function createOpened(contents: Contents, keyring?: Keyring) {
  const list = once(() => listed(contents.entries, contents.observed));
  return {
    contents,
    keyring,
    list,
    index: once(() => indexEntries(list())),
    hosts: once(() => automaticHosts(contents.entries)),
    byPage: once(() => indexEntries(list(), pagesOf)),
    ignored: once(() => list().filter(({ ignore }) => ignore)),
    byParent: once(() => byParent(list())),
    tokenHosts: once(() => tokenHosts(contents.entries)),
    hostsForPages: once(() => hostsForPages(contents.entries)),
    history: once(() => viewOf(contents)),
  };
}

export type Opened = ReturnType<typeof createOpened>;
