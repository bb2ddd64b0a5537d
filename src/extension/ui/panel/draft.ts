import { useState } from 'preact/hooks';
import type { PanelView } from '../../background/messages/types.ts';
import { send } from '../send.ts';

/** What was typed into a form before the popup last closed. */
export const draftIn = ({ tabId, draft }: PanelView, name: string) =>
  draft?.form === `${tabId} ${name}` ? draft.fields : undefined;

/** A form's draft as it was when the form appeared, and the handler that keeps what is typed now. */
export function useDraft(view: PanelView, name: string) {
  const form = `${view.tabId} ${name}`;
  const [fields] = useState(draftIn(view, name));
  const keep = ({ currentTarget }: Event) =>
    send(
      'keepDraft',
      form,
      Object.fromEntries(new FormData(currentTarget as HTMLFormElement)) as Record<string, string>,
    );
  return [fields, keep] as const;
}
