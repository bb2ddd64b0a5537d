import type { BaseIssue } from 'valibot';

/** A setting that stops the start. `place` is as in the file, such as `paths[2].access`. */
export class SettingError extends Error {
  readonly place: string;

  constructor(place: string, message: string) {
    super(message);
    this.place = place;
  }
}

/** The place of the setting that a schema's issue is about. */
export const placeOf = ({ path }: BaseIssue<unknown>): string =>
  [...(path ?? [])]
    .map(({ key }) => (typeof key === 'number' ? `[${key}]` : `.${key}`))
    .join('')
    .replace(/^\./, '');

/** Runs `work`, and reports its failure as an error in the setting at `place`. */
export function blaming<Result>(place: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof SettingError) throw error;
    throw new SettingError(place, (error as Error).message.replace(/^(createAuth|mutual): /, ''));
  }
}
