/** Returns a function that wraps operations so that they run one at a time, in the order of their calls. */
export function createTurns() {
  let queue: Promise<unknown> = Promise.resolve();
  return <Args extends unknown[], Result>(operation: (...args: Args) => Promise<Result>) =>
    (...args: Args): Promise<Result> => {
      const result = queue.then(() => operation(...args));
      // The queue must not hold on to a result, which may be decrypted entries.
      queue = Promise.allSettled([result]).then(() => {});
      return result;
    };
}
