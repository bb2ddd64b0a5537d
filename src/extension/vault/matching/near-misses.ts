// A login that is saved for a host and yet does not fit its challenge: why, and the change that would make it fit.
import { decodeText } from '../../../protocol/bytes.ts';
import { directoryOf } from '../../../protocol/paths.ts';
import type { Space } from '../../session/index.ts';
import { type Draft, draftOf, type Entry, isForOneOrigin, patternsOf } from '../entry.ts';
import type { Edit } from '../schemas.ts';
import { fitsScheme, holds } from './lookup.ts';
import { covers, targetOf } from './pattern.ts';

export type MissReason = 'proxy' | 'scheme' | 'port' | 'path' | 'realm' | 'kind';

/** Undefined for an entry that fits, or that is plainly for something else. */
export function nearMiss(
  entry: Entry,
  { space, url }: { space: Space; url: string },
): { reason: MissReason; mend: Edit } | undefined {
  const target = targetOf(space.origin);
  const patterns = patternsOf(entry);
  const realm = decodeText(space.realm);
  const mayBeToken = space.scheme === 'bearer' && entry.username === '';
  if (entry.ignore || (entry.proxy && !space.proxy) || !(fitsScheme(entry, space.scheme) || mayBeToken))
    return undefined;

  const atOrigin = patterns.some((pattern) => covers(pattern, target));
  const differs: Record<MissReason, boolean> = {
    proxy: entry.proxy !== space.proxy,
    scheme: !patterns.some((pattern) => covers(pattern, { ...target, port: '*' })),
    port: !atOrigin,
    path: !space.proxy && !holds(entry.path, url),
    realm: (entry.realm ?? realm) !== realm,
    kind: !fitsScheme(entry, space.scheme),
  };
  const reasons = (Object.keys(differs) as MissReason[]).filter((each) => differs[each]);
  const [reason] = reasons;
  if (!reason) return undefined;
  const changed = (to: Draft) => ({ reason, mend: { change: [{ seen: entry, to }] } });
  if (reasons.every((each) => each === 'scheme' || each === 'port'))
    return changed({ ...draftOf(entry), moreOrigins: [...(entry.moreOrigins ?? []), space.origin] });

  // The entry itself changes only if it was meant for this very place. Otherwise this place gets one of its own.
  const samePort = patterns.some((pattern) => covers(pattern, { ...target, scheme: '*' }));
  const wasMislabelled =
    isForOneOrigin(entry) && samePort && (differs.proxy || differs.kind) && !differs.path;
  const mended: Draft = {
    ...draftOf(entry),
    origin: space.origin,
    moreOrigins: undefined,
    proxy: space.proxy,
    path: space.proxy
      ? undefined
      : differs.path
        ? directoryOf(url).replace(/^\/$/, '') || undefined
        : entry.path,
    realm: differs.realm ? realm : entry.realm,
    ...(differs.kind && { kind: 'token', tokenScheme: undefined }),
  };
  return wasMislabelled ? changed(mended) : { reason, mend: { add: [mended] } };
}
