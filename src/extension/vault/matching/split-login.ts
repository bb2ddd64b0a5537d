import { percentDecoded } from '../../../protocol/origin.ts';

/** Takes `user:password@` out of a list of addresses. `password` is absent where only a username was given. */
export function splitLogin(
  text: string,
): { address: string; username: string; password?: string } | undefined {
  const [, start, username, password, rest] =
    /^((?:[^@]*?[\s,])??(?:[\w*]+:\/\/)?)([^\s,/:@]*)(?::(?!\d+,)([^\s/]*))?@(.*)$/s.exec(text) ?? [];
  if (username === undefined) return undefined;
  return {
    address: `${start}${rest}`,
    username: percentDecoded(username),
    password: password === undefined ? undefined : percentDecoded(password),
  };
}
