import type { Identity } from '../../protocol/schemes/scheme.ts';
import type { createTurns } from '../../protocol/turns.ts';
import type { Exchanges } from './exchange/exchange.ts';
import type { ProofCheck } from './exchange/proofs.ts';
import type { LiveLogin, Login } from './logins/login.ts';
import type { Test } from './logins/one-at-a-time.ts';
import type { ExpectedPage } from './logins/second-host.ts';
import type { Platform, Traits, Transport } from './ports.ts';
import type { State } from './state.ts';

/** All that a decision may read. Nothing in it waits or has an effect. */
export interface World {
  readonly state: State;
  readonly transport: Traits;
  readonly platform: Pick<Platform, 'schemes' | 'settings'>;
  /** The keys of the spaces where the browser prefers another extension's answers to Vestibule's. */
  readonly contested: ReadonlyMap<string, true>;
}

/** What the parts of the session share. All but `state` is lost when the background stops. */
export interface Context extends World, Exchanges {
  platform: Platform;
  transport: Transport;
  contested: Map<string, true>;
  /** By request. Unlike an exchange, none is dropped to make room. */
  checks: Map<string, ProofCheck>;
  /** The latest responses whose proofs held, by store, URL and proof. */
  proved: Map<string, true>;
  tests: Map<LiveLogin | string, Test>;
  /** Makes the look-ups of loans run one at a time. */
  inTurn: ReturnType<typeof createTurns>;
  /** By tab. */
  expected: Map<number, ExpectedPage>;
  /** The hosts to listen to beforehand, while a login names a page and the browser would not wait until that is readied. */
  standingBy?: readonly string[];
  /** The logins from before a stop of the background, whose requests may have left unrecorded. */
  restored: WeakSet<Login>;
  /** The passwords that the browser was seen to send for its own logins, so that they can be saved. Never stored. */
  seenPasswords: WeakMap<Login, Identity>;
  /** Called once, when the tab of their key shows its next document. */
  onShown: Map<number, () => void>;
  /** Tabs that closed lately. Their last responses may still be on the way. */
  closed: Map<number, true>;
  /** How often the saved logins have been locked. */
  locks: number;
  /**
   * A change of the state commits by itself. This is for waiting until the browser follows it, and for what the plan
   * takes from outside the state. It resolves once a pass that began after the call is done, and never rejects.
   */
  commit(): Promise<void>;
}

export const delay = ({ platform }: Context, milliseconds: number): Promise<void> =>
  new Promise((resolve) => platform.setTimer(milliseconds, resolve));
