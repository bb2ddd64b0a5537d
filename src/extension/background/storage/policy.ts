import browser from 'webextension-polyfill';
import { noteFailure } from '../../failures/index.ts';
import type { SavedChange } from '../../session/index.ts';
import { changesBetween } from '../../vault/entry.ts';
import { indexEntries, pagesOf } from '../../vault/matching/lookup.ts';
import { automaticHosts } from '../../vault/matching/second-hosts.ts';
import { type Policy, readPolicy } from '../../vault/policy.ts';

/** Chrome reports a change of policy. Firefox reads its policies once, as it starts. */
export function createPolicySource(onChange: (changes: SavedChange[]) => unknown) {
  // Firefox for Android may lack the area.
  const managed: typeof browser.storage.managed | undefined = browser.storage.managed;
  // Firefox fails where there is no policy.
  const unlessNone = (error: Error) =>
    /not found/i.test(error.message) ? undefined : noteFailure('read policy', error);
  const fetchStored = async () => (await managed?.get(null).catch(unlessNone)) ?? {};
  const withIndex = (policy: Policy) => ({
    ...policy,
    at: indexEntries(policy.entries),
    naming: indexEntries(policy.entries, pagesOf),
    hosts: automaticHosts(policy.entries),
  });
  const read = async () => withIndex(readPolicy(await fetchStored()));
  let loading = read();

  managed?.onChanged?.addListener(async (changes) => {
    loading = read();
    // The change may have woken the background, so the policy before it comes from the event.
    const before = readPolicy({ logins: changes.logins?.oldValue });
    const { entries } = await loading;
    onChange(changes.logins ? changesBetween(before.entries, entries) : []);
  });

  return () => loading;
}

export type PolicySource = ReturnType<typeof createPolicySource>;
