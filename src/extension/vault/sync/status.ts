// How sync has been going. It is stored beside the vault, so that it can be told while that is locked.
import * as v from 'valibot';
import type { VaultProblemCode } from '../problem.ts';

export type SyncProblem = VaultProblemCode | 'unexpected';

/** The file as it was last read: its ETag, and a keyed hash of what it held. Neither is a secret. */
const seenSchema = v.object({ etag: v.optional(v.string()), mark: v.string() });

export const syncStatusSchema = v.object({
  version: v.literal(1),
  seen: v.optional(seenSchema),
  /** When the file was last read whole. */
  readAt: v.optional(v.number()),
  workedAt: v.optional(v.number()),
  failure: v.optional(
    v.object({
      problem: v.custom<SyncProblem>((code) => typeof code === 'string'),
      since: v.number(),
      at: v.number(),
      count: v.number(),
    }),
  ),
});

export type Seen = v.InferOutput<typeof seenSchema>;
export type SyncStatus = v.InferOutput<typeof syncStatusSchema>;

const HOUR = 3600_000;
const DAY = 24 * HOUR;

/** These usually pass by themselves. */
const PASSING = [
  'syncOffline',
  'syncOfflineHttp',
  'syncSlow',
  'syncBusy',
  'syncServer',
  'syncNotKept',
  'syncRedirect',
  'unexpected',
];

/** Whether the failure needs the user, or has gone on for too long to keep quiet about. */
export const isLasting = ({ failure }: SyncStatus): boolean =>
  failure !== undefined &&
  (!PASSING.includes(failure.problem) || (failure.count >= 3 && failure.at - failure.since >= HOUR));

/** A clock that was put back makes no time last longer. */
const isWithinDay = (then: number | undefined, now: number) => Math.abs(now - (then ?? 0)) < DAY;

/** Each try of a refused password may count towards a lockout. */
export const waitsForUser = ({ failure }: SyncStatus, now: number): boolean =>
  failure?.problem === 'syncLogin' && isWithinDay(failure.at, now);

/** Once a day the file is read whole, in case its ETag did not change with it. */
export const trustedOf = ({ seen, readAt, failure }: SyncStatus, now: number): Seen | undefined =>
  !failure && isWithinDay(readAt, now) ? seen : undefined;

export const afterSuccess = (status: SyncStatus, seen: Seen, now: number): SyncStatus => ({
  version: 1,
  seen,
  workedAt: now,
  readAt: seen === status.seen ? status.readAt : now,
});

export const afterFailure = (
  { failure, ...status }: SyncStatus,
  problem: SyncProblem,
  now: number,
): SyncStatus => ({
  ...status,
  failure: { problem, since: failure?.since ?? now, at: now, count: (failure?.count ?? 0) + 1 },
});
