import { type ComponentChildren, createContext } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { Settings } from '../../session/settings.ts';
import type { Edit } from '../../vault/contents.ts';
import { Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';

interface Step {
  text: string;
  undo: Edit;
  settings?: Settings;
}

/** Makes an edit, and with it new settings, and says so in `text` beside a button that takes both back. */
type Apply = (edit: Edit, text: string, settings?: Settings) => Promise<void>;

const Edits = createContext<Apply | undefined>(undefined);

export const useEdits = (): Apply => useContext(Edits) as Apply;

/** The row that had the focus may be gone, so the focus comes here. */
const focusOnce = (button: HTMLButtonElement | null): void => queueMicrotask(() => button?.focus());

/** What it remembers holds passwords, so it stands only while the saved logins are open. */
export function Undoable({ mayUndo, children }: { mayUndo: boolean; children: ComponentChildren }) {
  const [steps, setSteps] = useState<Step[]>([]);
  const { error, run } = useAction();
  const last = steps.at(-1);

  const apply: Apply = async (edit, text, settings) => {
    const before = settings && (await send('settings'));
    const undo = await send('editEntries', edit);
    setSteps((all) => [...all, { text, undo, settings: before }]);
    if (settings) await send('saveSettings', settings);
  };

  async function takeBack(step: Step): Promise<void> {
    await send('editEntries', step.undo);
    if (step.settings) await send('saveSettings', step.settings);
    setSteps((all) => all.filter((each) => each !== step));
  }

  return (
    <Edits.Provider value={apply}>
      {last && (
        <div class="undo">
          <Note>
            <div class="row">
              <span class="grow">{last.text}</span>
              {mayUndo && (
                <button
                  key={steps.length}
                  type="button"
                  class="link"
                  ref={focusOnce}
                  onClick={() => run(() => takeBack(last))}
                >
                  {t('undo')}
                </button>
              )}
            </div>
          </Note>
        </div>
      )}
      {error && <Note tone="error">{error}</Note>}
      {children}
    </Edits.Provider>
  );
}
