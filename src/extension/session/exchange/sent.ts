// The facts that a transport reports with a response, beyond the response itself.
import type { LiveLogin } from '../logins/login.ts';

/** Basic, Digest or NTLM credentials, as far as their header shows them. */
export interface SeenCredentials {
  scheme: string;
  realm?: string;
  username?: string;
  password?: string;
}

/** A known login was sent: in a header that Vestibule wrote, or as the copy in the browser's authentication cache. */
export type SentLogin = Readonly<{
  is: 'ours' | 'copy';
  login: LiveLogin;
  /** What the scheme needs to judge the response. Without it, the status decides. */
  memo?: { state: unknown; value: unknown };
}>;

/** What a request's Authorization header was. */
export type Sent =
  | SentLogin
  | Readonly<
      | { is: 'nothing' }
      /** The page set the header itself, or put a password in the URL. */
      | { is: 'page'; scheme?: string }
      /** Vestibule kept the browser's copy off the request. The browser takes a 401 for a refusal of that copy. */
      | { is: 'withheld'; login?: LiveLogin }
      /** The browser sent a login that the session does not know. `instead`: another extension's, in place of this one. */
      | { is: 'unknown'; seen?: SeenCredentials; instead?: LiveLogin }
    >;

export const NOTHING: Sent = { is: 'nothing' };

export const hasLogin = (sent: Sent): sent is SentLogin => sent.is === 'ours' || sent.is === 'copy';

export const loginIn = (sent: Sent = NOTHING): LiveLogin | undefined =>
  hasLogin(sent) ? sent.login : undefined;

export interface WireFacts {
  /** What the responding server or proxy was sent. */
  sent: Sent;
  /** With a server's response: what the proxy on the way was sent. */
  sentToProxy?: Sent;
  /** If the response is passed, the browser answers its challenge from the cache, or asks for a password. */
  browserIsNext?: boolean;
  /** The session has had this response before, and the browser now asks for a password for it. */
  wasReported?: boolean;
  /** Cancelling the browser's request for a password aborts the load, so that the page does not get the 401. */
  isLostIfCancelled?: boolean;
}
