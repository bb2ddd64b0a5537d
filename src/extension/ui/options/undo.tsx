import { type ComponentChildren, createContext } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { AllSettings } from '../../vault/export.ts';
import type { Edit, Step } from '../../vault/schemas.ts';
import { Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { oncePerDoubleClick } from '../slips.ts';
import { t } from '../text.ts';
import { useSaving } from './first-save.tsx';

interface Done {
  text: string;
  steps: Step[];
  /** The settings that were replaced. */
  settings?: AllSettings;
}

/** Makes an edit, and with it new settings, and says so in `text` beside a button that takes both back. */
type Apply = (edit: Edit, text: string, settings?: AllSettings) => Promise<void>;

const Edits = createContext<Apply | undefined>(undefined);

export const useEdits = (): Apply => useContext(Edits) as Apply;

const canBeUndone = ({ steps, settings }: Done) => steps.length > 0 || settings !== undefined;

/** The row that had the focus may be gone, so the focus comes here. */
const focusOnce = (button: HTMLButtonElement | null): void => queueMicrotask(() => button?.focus());

/** What it remembers holds passwords, so it stands only while the saved logins are open. */
export function Undoable({ mayUndo, children }: { mayUndo: boolean; children: ComponentChildren }) {
  const [done, setDone] = useState<Done[]>([]);
  const { error, busy, run, runChecked } = useAction();
  const saving = useSaving();
  const last = done.at(-1);

  const apply: Apply = async (edit, text, settings) => {
    const { steps } = await saving(() => send('editEntries', edit));
    const replaced = settings && (await send('replaceSettings', settings));
    // An Undo must not bring back what was deleted for good.
    const earlier = (all: Done[]) => (edit.purge ? [] : all.filter(canBeUndone));
    await run(async () => setDone((all) => [...earlier(all), { text, steps, settings: replaced }]));
  };

  async function takeBack(each: Done): Promise<string | undefined> {
    const { isWhole } = await send('editEntries', { undo: each.steps });
    if (each.settings) await send('replaceSettings', each.settings);
    setDone((all) => all.filter((other) => other !== each));
    return isWhole ? undefined : t('undoneInPart');
  }

  return (
    <Edits.Provider value={apply}>
      {(last || error) && (
        <div class="undo">
          {error && <Note tone="warning">{error}</Note>}
          {last && (
            <Note>
              <div class="row">
                <span class="grow">{last.text}</span>
                {mayUndo && canBeUndone(last) && (
                  <button
                    key={done.length}
                    type="button"
                    class="link"
                    ref={focusOnce}
                    onClick={oncePerDoubleClick(() => busy || runChecked(() => takeBack(last)))}
                  >
                    {t('undo')}
                  </button>
                )}
              </div>
            </Note>
          )}
        </div>
      )}
      {children}
    </Edits.Provider>
  );
}
