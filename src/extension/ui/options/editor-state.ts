// What the user has typed in the editor. It is kept above the list, so that it outlasts a lock of the saved logins.
import { useEffect, useRef } from 'preact/hooks';
import { type Entry, mayShareLogin } from '../../vault/entry.ts';

/** The inputs that the user has changed, by name. The saved login itself is not in here. */
export type Typed = Map<string, string | boolean>;

export interface Unsaved {
  /** The login's id. None for a new one. */
  id?: string;
  typed: Typed;
}

/** Holds the open editor's changes. While there are any, the browser asks before the page is reloaded or closed. */
export function useUnsaved(): { current: Unsaved | undefined } {
  const unsaved = useRef<Unsaved>(undefined);
  useEffect(() => {
    const ask = (event: Event) => unsaved.current?.typed.size && event.preventDefault();
    window.addEventListener('beforeunload', ask);
    return () => window.removeEventListener('beforeunload', ask);
  }, []);
  return unsaved;
}

/** What an input holds: what was typed, or else the saved value. */
export const valueIn = <Value extends string | boolean | undefined>(
  typed: Typed,
  name: string,
  saved: Value,
) => (typed.get(name) ?? saved) as Value;

export function noteTyped(typed: Typed, { name, type, checked, value }: HTMLInputElement): void {
  typed.set(name, type === 'checkbox' ? checked : value);
}

/**
 * The version of its login that an open editor shows. It follows what is changed elsewhere, unless that would put a
 * password with an account that it was not typed for. Saving then merges the two versions, and asks which is right.
 */
export function versionToShow(seen: Entry, latest: Entry | undefined, typed: Typed): Entry {
  if (!latest || typed.has('password')) return seen;
  const retargets = ['address', 'username', 'kind'].some((name) => typed.has(name));
  return retargets && !mayShareLogin(seen, latest) ? seen : latest;
}
