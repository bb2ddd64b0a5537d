import type { Challenge } from '../scan.ts';

/** What the user entered. A scheme with one field keeps it in `password`. */
export interface Identity {
  username: string;
  password: string;
}

export type IdentityProblem = 'badUsername' | 'badPassword' | 'badToken' | 'badParameters';
export type ChallengeProblem = 'unsupportedChallenge' | 'badScope' | 'badValidation';

export interface Target {
  method: string;
  url: string;
}

/** A response to a signed request, cut down to what concerns the scheme. */
export interface Reply {
  url: string;
  status: number;
  /** The response's challenges for this scheme and realm. */
  challenges: readonly Challenge[];
  /** Whether the response holds any challenge at all. */
  challenged: boolean;
  info: ReadonlyMap<string, string>;
  /** The server's TLS certificate, in DER. */
  certificate(): Promise<Uint8Array | undefined>;
}

export type Outcome =
  /** `verified`: the server proved that it knows the account. */
  | { is: 'accepted'; verified?: boolean }
  /** Sign again and repeat the request. `paths` extends the protection space. */
  | { is: 'continued'; paths?: string[] }
  /** `stale`: the server keeps losing the session, which says nothing of the password. */
  | { is: 'rejected'; stale?: true }
  /** The response belongs to another protection space. */
  | { is: 'elsewhere' }
  /** The response lacks a proof, though the server gave one before. It must not be used. */
  | { is: 'unproven' }
  /** The response has a wrong proof or breaks the exchange. It must not be used, and the login ends. */
  | { is: 'forged' };

/** The client's side of a scheme. `State` is plain JSON, and its methods change it in place. */
export interface Scheme<State = unknown, Memo = unknown> {
  /** Lower case, as in a parsed challenge. */
  name: string;
  label: string;
  entry: 'password' | 'token' | 'parameters';
  /** The header that carries it, if that is not Authorization. */
  field?: string;
  /** The auth-style when the server names none. */
  style: 'modal' | 'non-modal';
  /** `fixed`: one header fits every request. `fresh`: one header per request. `proven`: responses are checked too. */
  signing: 'fixed' | 'fresh' | 'proven';
  /** Higher is safer. The tens rank the scheme, the units its variants. */
  strength(challenge?: Challenge): number;
  /** Why this challenge cannot be answered, if so. */
  refuse?(
    challenge: Challenge,
    url: string,
  ): ChallengeProblem | undefined | Promise<ChallengeProblem | undefined>;
  /** The identity in the form that is sent, or what is wrong with it. */
  prepare(identity: Identity, challenge: Challenge): Identity | IdentityProblem;
  /** The paths to sign unasked, after this challenge at this URL. */
  paths(challenge: Challenge, url: string): string[];
  begin(challenge: Challenge, url: string): State;
  /** Takes in a challenge that answered an unsigned request. */
  hear?(state: State, challenge: Challenge): void;
  /** Makes a stored state safe to use although its last few changes may be missing. */
  resume?(state: State): void;
  /** Whether the next request opens an exchange that other requests have to wait for. */
  isOpening?(state: State, now: number): boolean;
  sign(
    state: State,
    identity: Identity,
    target: Target,
    now: number,
  ): Signature<Memo> | Promise<Signature<Memo>>;
  /** Takes in credentials that another client made from the same identity. Gives what `judge` needs of them. */
  observe?(
    state: State,
    identity: Identity,
    params: ReadonlyMap<string, string>,
    method: string,
  ): Memo | undefined;
  judge(state: State, memo: Memo, reply: Reply, now: number): Outcome | Promise<Outcome>;
}

export interface Signature<Memo = unknown> {
  /** The value of Authorization, as a byte string. */
  header: string;
  /** What `judge` needs to know of this request. */
  memo: Memo;
}

/** Whether a challenge waits behind a prompt (RFC 8053 §4.2). A token is never asked for that way. */
export const isModal = ({ entry, style }: Scheme, optional: boolean, authStyle = style): boolean =>
  !optional && entry === 'password' && authStyle === 'modal';

type Ranked = { strength: number; problem?: string };

/** Sorts challenges: the strongest that can be answered comes first. */
export const byPreference = (a: Ranked, b: Ranked): number =>
  Number(Boolean(a.problem)) - Number(Boolean(b.problem)) || b.strength - a.strength;
