import browser from 'webextension-polyfill';
import { VaultProblem, type VaultProblemCode } from '../vault/problem.ts';
import type { Handlers } from './handlers.ts';

export interface Message<Name extends keyof Handlers = keyof Handlers> {
  name: Name;
  args: Parameters<Handlers[Name]>;
}

export type Reply<Value> = { value: Value } | { problem: VaultProblemCode | 'unexpected' };

/** Answers the extension's own pages, and nobody else. */
export function serve(handlers: Handlers): void {
  browser.runtime.onMessage.addListener((message, sender, reply: (answer: Reply<unknown>) => void): true => {
    const { name, args } = message as Message;
    if (!sender.url?.startsWith(browser.runtime.getURL('')) || !Object.hasOwn(handlers, name)) {
      reply({ problem: 'unexpected' });
      return true;
    }
    (handlers[name] as (...args: unknown[]) => Promise<unknown>)(...args).then(
      (value) => reply({ value }),
      (error) => reply({ problem: error instanceof VaultProblem ? error.code : 'unexpected' }),
    );
    return true;
  });
}
