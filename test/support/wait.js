export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A page that is navigating may never answer, so a read fails after a time limit. */
export function inTime(work, milliseconds = 5000) {
  let timer;
  const late = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`No answer in ${milliseconds} ms`)), milliseconds);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

/** Waits for a truthy value. A read that throws is tried again, and a time-out names the last error. */
export async function waitFor(what, read, timeout = 20_000) {
  let cause;
  // Each look costs the browser time, so a long wait looks less often.
  for (
    const start = Date.now();
    Date.now() < start + timeout;
    await sleep(Math.min(30 + (Date.now() - start) / 4, 250))
  ) {
    try {
      const value = await inTime(Promise.resolve().then(read), Math.max(1500, (Date.now() - start) / 2));
      if (value) return value;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`Timed out waiting for ${what}${cause ? `. Last error: ${cause.message}` : ''}`, { cause });
}
