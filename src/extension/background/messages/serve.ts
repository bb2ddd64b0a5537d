import browser from 'webextension-polyfill';
import { noteFailure } from '../../failures/index.ts';
import { VaultProblem } from '../../vault/problem.ts';
import { parsed } from '../../vault/schemas.ts';
import { ARGUMENTS } from './arguments.ts';
import type { Handlers } from './handlers.ts';
import type { Message, Reply } from './types.ts';

/** Answers the extension's own pages, and nobody else. */
export function serve(getHandlers: () => Promise<Handlers>): void {
  browser.runtime.onMessage.addListener((message, sender, reply: (answer: Reply<unknown>) => void): true => {
    const { name, args } = message as Message;
    const answer = async () => {
      const handlers = sender.url?.startsWith(browser.runtime.getURL('')) && (await getHandlers());
      const checked = handlers && Object.hasOwn(ARGUMENTS, name) && parsed(ARGUMENTS[name], args);
      if (!checked) throw new Error('Not a message of our own');
      return (handlers[name] as (...args: unknown[]) => Promise<unknown>)(...checked);
    };
    answer().then(
      (value) => reply({ value }),
      (error) =>
        reply({
          problem:
            error instanceof VaultProblem ? error.code : (noteFailure('message', error) ?? 'unexpected'),
        }),
    );
    return true;
  });
}
