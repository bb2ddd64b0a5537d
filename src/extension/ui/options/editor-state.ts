// What the user has typed in the editor. It is kept above the list, so that it outlasts a lock of the saved logins.

/** The inputs that the user has changed, by name. The saved login itself is not in here. */
export type Typed = Map<string, string | boolean>;

export interface Unsaved {
  /** The login's id. None for a new one. */
  id?: string;
  typed: Typed;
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
