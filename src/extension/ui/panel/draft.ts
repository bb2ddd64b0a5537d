import { useState } from 'preact/hooks';
import type { PanelView } from '../../background/messages/types.ts';
import { send } from '../send.ts';

/** What was typed into a form before the popup last closed, and the handler that keeps what is typed now. */
export function useDraft({ tabId, draft }: PanelView, name: string) {
  const form = `${tabId} ${name}`;
  const [fields] = useState(draft?.form === form ? draft.fields : undefined);
  const keep = ({ currentTarget }: Event) =>
    send(
      'keepDraft',
      form,
      Object.fromEntries(new FormData(currentTarget as HTMLFormElement)) as Record<string, string>,
    );
  return [fields, keep] as const;
}
