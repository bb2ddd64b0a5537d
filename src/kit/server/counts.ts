/** The nonce counts that were used, as far back as the window reaches (RFC 8120 §6). */
export interface Counts {
  largest: number;
  /** The counts below `largest`, inside the window, that are still free. */
  free: number[];
}

export const noCounts = (): Counts => ({ largest: 0, free: [] });

/** Uses up a count. Undefined when it was used before or has fallen out of the window. */
export function spend({ largest, free }: Counts, count: number, window: number): Counts | undefined {
  if (count <= largest)
    return free.includes(count) ? { largest, free: free.filter((each) => each !== count) } : undefined;
  if (count === largest + 1 && free.length === 0) return { largest: count, free };
  const lowest = Math.max(largest + 1, count - window + 1);
  const skipped = Array.from({ length: count - lowest }, (_, index) => lowest + index);
  return { largest: count, free: [...free.filter((each) => each > count - window), ...skipped] };
}
