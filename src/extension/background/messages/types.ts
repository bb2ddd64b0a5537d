// The types of all that passes between the extension's pages and the background. The pages import no other file of it.
import type { VaultProblemCode } from '../../vault/problem.ts';
import type { Handlers } from './handlers.ts';

export type { LoginProblem, LoginView, OfferView, SpaceView, StuckView } from '../../session/index.ts';
export type { Recorded } from '../display/inspector.ts';
export type { Account, FittingAccount, PanelView } from './panel.ts';
export type { Handlers };

export interface Message<Name extends keyof Handlers = keyof Handlers> {
  name: Name;
  args: Parameters<Handlers[Name]>;
}

export type Reply<Value> = { value: Value } | { problem: VaultProblemCode | 'unexpected' };
