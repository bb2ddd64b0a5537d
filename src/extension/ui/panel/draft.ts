import { useState } from 'preact/hooks';
import type { PanelView } from '../../background/messages/types.ts';
import { send } from '../send.ts';

/** What was typed into a form before the popup last closed. */
export const draftIn = ({ tabId, draft }: PanelView, name: string) =>
  draft?.form === `${tabId} ${name}` ? draft.fields : undefined;

/** The handler that keeps what is typed into a form. */
export const draftKeeper =
  ({ tabId }: PanelView, name: string) =>
  ({ currentTarget }: Event) =>
    send(
      'keepDraft',
      `${tabId} ${name}`,
      Object.fromEntries(new FormData(currentTarget as HTMLFormElement)) as Record<string, string>,
    );

/** A form's draft as it was when the form appeared, and its keeper. */
export function useDraft(view: PanelView, name: string) {
  const [fields] = useState(draftIn(view, name));
  return [fields, draftKeeper(view, name)] as const;
}
