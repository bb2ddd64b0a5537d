// A URL is data in a rule. `urlFilter` has no way to escape its wildcards, so such URLs take an expression.
import { escaped } from '../../../protocol/expressions.ts';
import { RecentMap } from '../../../protocol/recent-map.ts';
import type { Spread } from '../../session/index.ts';

export interface UrlCondition {
  urlFilter?: string;
  regexFilter?: string;
  isUrlFilterCaseSensitive: true;
}

const WILDCARD = /[*^|]/;
const supported = new RecentMap<string, boolean>(2000);

/** Takes no round trip, and so may be wrong about an expression that Chrome has not been asked about. */
export const mayBeSupported = async (regex: string): Promise<boolean> => supported.get(regex) ?? true;

async function isSupported(regex: string): Promise<boolean> {
  const known =
    supported.get(regex) ?? (await chrome.declarativeNetRequest.isRegexSupported({ regex })).isSupported;
  supported.set(regex, known);
  return known;
}

/**
 * Matches the URLs that start with `start`, or with `whole`, that URL alone. Chrome takes only short
 * expressions. For a longer one, `unsure` says whether to match too many URLs or none.
 */
export async function matching(
  start: string,
  whole: boolean,
  unsure: 'more' | 'none',
): Promise<UrlCondition[]> {
  const condition = (filter: Omit<UrlCondition, 'isUrlFilterCaseSensitive'>) => [
    { ...filter, isUrlFilterCaseSensitive: true as const },
  ];
  if (!WILDCARD.test(start)) return condition({ urlFilter: `|${start}${whole ? '|' : ''}` });
  const regexFilter = `^${escaped(start)}${whole ? '$' : ''}`;
  if (await isSupported(regexFilter)) return condition({ regexFilter });
  return unsure === 'more' ? condition({ urlFilter: `|${start.replace(/[*^|]+/g, '*')}` }) : [];
}

/** Matches a path of an extent, over HTTP and, unless told otherwise, WebSocket. */
export async function matchingPath(
  origin: string,
  path: string,
  unsure: 'more' | 'none',
  hasSockets = true,
): Promise<UrlCondition[]> {
  const bare = path.slice(0, -1);
  const ends: [string, boolean][] = path.endsWith('?')
    ? [
        [path, false],
        [bare, true],
        [`${bare}#`, false],
      ]
    : [[path, false]];
  const starts = hasSockets ? [origin, origin.replace(/^http/, 'ws')] : [origin];
  return (
    await Promise.all(
      starts.flatMap((start) => ends.map(([end, whole]) => matching(start + end, whole, unsure))),
    )
  ).flat();
}

/** Matches a path of an extent on the origins of a pattern. An expression that is too long for Chrome matches none. */
export async function matchingSpread({ expressions, except }: Spread, path: string, fits = isSupported) {
  const rest = path.endsWith('?') ? `${escaped(path.slice(0, -1))}(?:$|[?#])` : escaped(path);
  const conditions = [];
  for (const regexFilter of expressions.map((origin) => `^${origin}${rest}`))
    if (await fits(regexFilter))
      conditions.push({
        regexFilter,
        isUrlFilterCaseSensitive: true,
        ...(except.length > 0 && { excludedRequestDomains: except }),
      });
  return conditions;
}
