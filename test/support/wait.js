export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A page that is navigating may never answer, so a read has a time limit and is tried again. */
export const briefly = (work, milliseconds = 1500) =>
  Promise.race([work.catch(() => undefined), sleep(milliseconds)]);

/** Waits for a truthy value. */
export async function waitFor(what, read, timeout = 20_000) {
  // Each look costs the browser time, so a long wait looks less often.
  for (
    const start = Date.now();
    Date.now() < start + timeout;
    await sleep(Math.min(50 + (Date.now() - start) / 4, 250))
  ) {
    const value = await briefly(Promise.resolve().then(read));
    if (value) return value;
  }
  throw new Error(`Timed out waiting for ${what}`);
}
