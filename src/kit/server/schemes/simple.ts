// The schemes that need one request and no state.
import type { Credentials } from '../../../protocol/parse.ts';
import { decodeBasic } from '../../../protocol/schemes/basic.ts';
import { serializeChallenge } from '../../../protocol/serialize.ts';
import { isUser } from './account.ts';
import type { Found, IncomingRequest, SchemeContext, ServerScheme, Verification } from './scheme.ts';

export interface CustomOptions {
  /** Parameters of the challenge besides the realm. */
  params?: Record<string, string | undefined>;
  /** Further parameters for the challenge that follows a refusal. */
  refusal?: Record<string, string>;
}

function simple<User>(name: string, { params, refusal }: CustomOptions) {
  const challenge = ({ realm }: SchemeContext, more?: object) =>
    serializeChallenge({ scheme: name, params: { realm, ...params, ...more } });
  async function verdict(
    found: Found<User>,
    context: SchemeContext,
    username?: string,
  ): Promise<Verification<User>> {
    const user = await found;
    return user && isUser(user)
      ? { kind: 'successful', user, username }
      : { kind: 'negative', username, challenges: [challenge(context, refusal)] };
  }
  return [{ name, challenges: (context: SchemeContext) => [challenge(context)] }, verdict] as const;
}

/** A scheme of your own. `lookup` gets the parsed credentials and returns their user. */
export function custom<User, Incoming = IncomingRequest>(
  name: string,
  lookup: (credentials: Credentials, context: SchemeContext, request: Incoming) => Found<User>,
  options: CustomOptions = {},
): ServerScheme<User> {
  const [scheme, verdict] = simple<User>(name, options);
  return {
    ...scheme,
    verify: (credentials, context) =>
      verdict(lookup(credentials, context, context.request as Incoming), context),
  };
}

/** RFC 7617. `lookup` checks the password and returns the user. */
export function basic<User, Incoming = IncomingRequest>(
  lookup: (username: string, password: string, request: Incoming) => Found<User>,
): ServerScheme<User> {
  const [scheme, verdict] = simple<User>('Basic', { params: { charset: 'UTF-8' } });
  return {
    ...scheme,
    constant: true,
    username: (credentials) => decodeBasic(credentials)?.username,
    async verify(credentials, context) {
      const identity = decodeBasic(credentials);
      if (!identity) return verdict(undefined, context);
      const username = identity.username.normalize();
      const attempt = (password: string) =>
        verdict(lookup(username, password, context.request as Incoming), context, username);
      // RFC 7617 §2.1 asks for composed characters, but a hash may have been made from just what was typed.
      const composed = identity.password.normalize();
      const first = await attempt(composed);
      return first.kind === 'negative' && composed !== identity.password ? attempt(identity.password) : first;
    },
  };
}

/** RFC 6750. `lookup` returns the token's user. */
export const bearer = <User, Incoming = IncomingRequest>(
  lookup: (token: string, request: Incoming) => Found<User>,
  { scope }: { scope?: string } = {},
): ServerScheme<User> => ({
  ...custom<User, Incoming>(
    'Bearer',
    ({ token68 }, _context, request) => token68 !== undefined && lookup(token68, request),
    {
      params: { scope },
      refusal: { error: 'invalid_token' },
    },
  ),
  constant: true,
  forbidden: ({ realm }) =>
    serializeChallenge({ scheme: 'Bearer', params: { realm, scope, error: 'insufficient_scope' } }),
});
