import { parseCredentials } from '../parse.ts';
import { fixedScheme } from './fixed.ts';
import type { Scheme } from './scheme.ts';

/** A scheme of the site's own making: the user enters the token68 or the parameters. */
export function siteSpecific(name: string): Scheme {
  const label = name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());
  return fixedScheme(
    {
      name,
      label,
      entry: 'parameters',
      style: 'non-modal',
      strength: () => 10,
      prepare({ password }) {
        const text = password.trim();
        const rest = text.toLowerCase().startsWith(`${name} `) ? text.slice(name.length).trim() : text;
        let valid = /^[ -~]+$/.test(rest);
        parseCredentials(`${name} ${rest}`, {
          onFault: () => {
            valid = false;
          },
        });
        return valid ? { username: '', password: rest } : 'badParameters';
      },
    },
    ({ password }) => `${label} ${password}`,
  );
}
