// What the user has typed in the editor. It is kept above the list, so that it outlasts a lock of the saved logins.
import { useEffect, useRef } from 'preact/hooks';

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

/** What an input starts with: what was typed before the lock, or else the saved value. */
export const startOf = <Value extends string | boolean | undefined>(
  typed: Typed,
  name: string,
  saved: Value,
) => (typed.get(name) ?? saved) as Value;

export function noteTyped(typed: Typed, { name, type, checked, value }: HTMLInputElement): void {
  typed.set(name, type === 'checkbox' ? checked : value);
}
