import fc from 'fast-check';

export function spread(values, digits = 2) {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (share) => sorted[Math.round(share * (sorted.length - 1))].toFixed(digits);
  return `${at(0.5)} (${at(0.25)}–${at(0.75)})`;
}

export const report = (label, value) => console.log(`  ${label.padEnd(62)} ${value}`);

export const reportRatio = (label, times, against) =>
  report(label, `${spread(times.map((time, index) => time / against[index]))}x`);

/** Runs each contender once a round, in an order that changes, so that none always follows the same other. Each returns its own time. */
export async function interleave(contenders, rounds, warmUps = 3) {
  const names = Object.keys(contenders);
  const times = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = -warmUps; round < rounds; round++) {
    const [order] = fc.sample(fc.shuffledSubarray(names, { minLength: names.length }), {
      seed: round,
      numRuns: 1,
    });
    for (const name of order) {
      const time = await contenders[name]();
      if (round >= 0) times[name].push(time);
    }
  }
  return times;
}

export const timed = (work) => async () => {
  const start = performance.now();
  await work();
  return performance.now() - start;
};
