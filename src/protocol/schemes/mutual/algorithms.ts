/** RFC 8121 §3 */
export const MUTUAL_ALGORITHMS = [
  'iso-kam3-dl-2048-sha256',
  'iso-kam3-ec-p256-sha256',
  'iso-kam3-dl-4096-sha512',
  'iso-kam3-ec-p521-sha512',
] as const;

export type MutualAlgorithm = (typeof MUTUAL_ALGORITHMS)[number];

export const mutualAlgorithm = (name: string | undefined): MutualAlgorithm | undefined =>
  MUTUAL_ALGORITHMS.find((known) => known === name?.toLowerCase());
