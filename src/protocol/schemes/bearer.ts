import { fixedScheme } from './fixed.ts';

/** RFC 6750 §2.1. Tokens in the wild go beyond token68, so any visible ASCII passes. */
export const bearer = fixedScheme(
  {
    name: 'bearer',
    label: 'Bearer',
    entry: 'token',
    style: 'non-modal',
    strength: () => 11,
    prepare({ password }) {
      const token = password.trim().replace(/^bearer\s+/i, '');
      return /^[!-~]+$/.test(token) ? { username: '', password: token } : 'badToken';
    },
  },
  ({ password }) => `Bearer ${password}`,
);
