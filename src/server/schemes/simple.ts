// The schemes that need one request and no state.
import type { Credentials } from '../../protocol/parse.ts';
import { decodeBasic } from '../../protocol/schemes/basic.ts';
import { serializeChallenge } from '../../protocol/serialize.ts';
import { isUser } from './account.ts';
import type { Found, SchemeContext, ServerScheme } from './scheme.ts';

export interface CustomOptions {
  /** Parameters of the challenge besides the realm. */
  params?: Record<string, string | undefined>;
  /** Further parameters for the challenge that follows a refusal. */
  refusal?: Record<string, string>;
}

/** A scheme of your own. `lookup` gets the parsed credentials and returns their user. */
export function custom<User>(
  name: string,
  lookup: (credentials: Credentials, context: SchemeContext) => Found<User>,
  { params, refusal }: CustomOptions = {},
): ServerScheme<User> {
  const challenge = ({ realm }: SchemeContext, more?: object) =>
    serializeChallenge({ scheme: name, params: { realm, ...params, ...more } });
  return {
    name,
    challenges: (context) => [challenge(context)],
    async verify(credentials, context) {
      const user = await lookup(credentials, context);
      return user && isUser(user)
        ? { kind: 'successful', user }
        : { kind: 'negative', challenges: [challenge(context, refusal)] };
    },
  };
}

/** RFC 7617. `lookup` checks the password and returns the user. */
export const basic = <User>(
  lookup: (username: string, password: string) => Found<User>,
): ServerScheme<User> =>
  custom<User>(
    'Basic',
    (credentials) => {
      const identity = decodeBasic(credentials);
      return identity && lookup(identity.username.normalize(), identity.password.normalize());
    },
    { params: { charset: 'UTF-8' } },
  );

/** RFC 6750. `lookup` returns the token's user. */
export const bearer = <User>(
  lookup: (token: string) => Found<User>,
  { scope }: { scope?: string } = {},
): ServerScheme<User> => ({
  ...custom<User>('Bearer', ({ token68 }) => token68 !== undefined && lookup(token68), {
    params: { scope },
    refusal: { error: 'invalid_token' },
  }),
  forbidden: ({ realm }) =>
    serializeChallenge({ scheme: 'Bearer', params: { realm, scope, error: 'insufficient_scope' } }),
});
