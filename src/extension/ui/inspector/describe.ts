import { diagnose, type Finding } from '../../../protocol/diagnose.ts';
import { displayBytes } from '../../../protocol/display-text.ts';
import { parseAuthenticationInfo, parseChallenges } from '../../../protocol/parse.ts';
import { AUTH_FIELDS } from '../../../protocol/response.ts';
import type { Recorded } from '../../background/messages/types.ts';
import { t, underscored } from '../text.ts';

export interface Described {
  id: string;
  status: number;
  request: string;
  /** What Vestibule did. */
  action: string;
  facts: [string, string][];
  headers: { name: string; scheme: string; params: [string, string][] }[];
  findings: { level: Finding['level']; text: string }[];
}

const pairs = (params: ReadonlyMap<string, string>) =>
  [...params].map(([name, value]): [string, string] => [displayBytes(name), displayBytes(value)]);

/** One row in words, for the screen and for the clipboard alike. */
export function describe(recorded: Recorded): Described {
  const { id, method, url, status, fields, sent, action, at } = recorded;
  const { kind, findings } = diagnose(recorded);
  return {
    id,
    status,
    request: `${method} ${url}`,
    action: t(`action_${action}`),
    facts: [
      [t('factTime'), new Date(at).toLocaleTimeString()],
      [
        t('factSent'),
        sent ? t('schemeAndRealm', sent.scheme, displayBytes(sent.realm)) : t('factNothingSent'),
      ],
      [t('factKind'), t(`kind_${underscored(kind)}`)],
    ],
    headers: AUTH_FIELDS.flatMap((name) => {
      const field = fields[name];
      if (!field) return [];
      if (name === 'authentication-info')
        return { name, scheme: '', params: pairs(parseAuthenticationInfo(field)) };
      return parseChallenges(field).map(({ scheme, params }) => ({
        name,
        scheme: displayBytes(scheme),
        params: pairs(params),
      }));
    }),
    findings: findings.map(({ level, code, subjects }) => ({
      level,
      text: t(`finding_${underscored(code)}`, ...subjects.map((subject) => displayBytes(subject))),
    })),
  };
}

export const asText = (exchanges: Described[]): string =>
  exchanges
    .map(({ status, request, action, facts, headers, findings }) =>
      [
        `${status} ${request}`,
        action,
        ...facts.map(([name, value]) => `${name}: ${value}`),
        ...headers.map(
          ({ name, scheme, params }) =>
            `${name}: ${scheme} ${params.map((pair) => pair.join('=')).join(', ')}`,
        ),
        ...findings.map(({ text }) => `! ${text}`),
      ].join('\n  '),
    )
    .join('\n\n');
