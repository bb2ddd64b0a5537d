/** A setting that stops the start. `place` is as in the file, such as `paths[2].access`. */
export class SettingError extends Error {
  readonly place: string;

  constructor(place: string, message: string) {
    super(message);
    this.place = place;
  }
}

/** Runs `work`, and lays its failure at a setting's door. */
export function blaming<Result>(place: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof SettingError) throw error;
    throw new SettingError(place, (error as Error).message.replace(/^(createAuth|mutual): /, ''));
  }
}
