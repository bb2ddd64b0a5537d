import browser from 'webextension-polyfill';
import type { Handlers, Message, Reply } from '../background/messages/types.ts';
import { noteFailure } from '../failures/index.ts';
import { VaultProblem } from '../vault/problem.ts';
import { t } from './text.ts';

type Result<Name extends keyof Handlers> = Awaited<ReturnType<Handlers[Name]>>;

export async function send<Name extends keyof Handlers>(
  name: Name,
  ...args: Parameters<Handlers[Name]>
): Promise<Result<Name>> {
  const reply: Reply<Result<Name>> = await browser.runtime.sendMessage({
    name,
    args,
  } satisfies Message<Name>);
  if (!('problem' in reply)) return reply.value;
  throw reply.problem === 'unexpected'
    ? new Error(`The background could not do ${name}`)
    : new VaultProblem(reply.problem);
}

/** A failure in words for the user. */
export function explain(error: unknown): string {
  if (!(error instanceof VaultProblem)) return noteFailure('action', error) ?? t('problem_unexpected');
  const cause = t(`problem_${error.code}`);
  return error.where === undefined
    ? cause
    : t(error.code === 'badCsv' ? 'atRow' : 'atLine', error.where, cause);
}
