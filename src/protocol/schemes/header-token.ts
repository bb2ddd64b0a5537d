import { fixedScheme } from './fixed.ts';
import type { Scheme } from './scheme.ts';

/** No challenge can name a scheme with a colon in it. */
export const HEADER_SCHEME = 'header:';

/** The headers by which a browser or a proxy does its own work cannot carry a token. */
export const mayCarryToken = (field: string): boolean =>
  /^[a-z][\w-]{0,63}$/i.test(field) &&
  !/^((accept|content|proxy|sec|if|access-control)(-.*)?|host|cookie|origin|referer|connection|upgrade|te|trailer|transfer-encoding|keep-alive|expect|range|cache-control)$/i.test(
    field,
  );

/** A token that stands alone in a header of its own, such as X-API-Key. */
export function headerToken(name: string): Scheme {
  const field = name.slice(HEADER_SCHEME.length);
  const scheme = fixedScheme(
    {
      name,
      label: field,
      entry: 'token',
      style: 'non-modal',
      strength: () => 10,
      prepare: ({ password }) =>
        mayCarryToken(field) && /^[ -~]+$/.test(password.trim())
          ? { username: '', password: password.trim() }
          : 'badToken',
    },
    ({ password }) => password,
  );
  return { ...scheme, field };
}
