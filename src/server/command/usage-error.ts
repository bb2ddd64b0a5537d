/** A failure to report in one line, with exit code 2. */
export class UsageError extends Error {}
