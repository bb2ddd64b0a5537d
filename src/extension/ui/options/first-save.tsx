import { type ComponentChildren, createContext } from 'preact';
import { useContext, useState } from 'preact/hooks';
import { VaultProblem } from '../../vault/problem.ts';
import { ChooseProtection } from '../protection/choose.tsx';
import { t } from '../text.ts';
import { Dialog } from './dialog.tsx';

/** Runs work that saves something. The very first time, that waits until the user has chosen the protection. */
type Saving = <Result>(work: () => Promise<Result>) => Promise<Result>;

const Context = createContext<Saving>((work) => work());

export const useSaving = (): Saving => useContext(Context);

export function FirstSave({ children }: { children: ComponentChildren }) {
  const [asking, setAsking] = useState<{ onClose(): void }>();

  // If the user has cancelled, the second try fails as the first did, and says why.
  const saving: Saving = (work) =>
    work().catch(async (problem) => {
      if (!(problem instanceof VaultProblem && problem.code === 'needsProtection')) throw problem;
      await new Promise<void>((onClose) => setAsking({ onClose }));
      setAsking(undefined);
      return work();
    });

  return (
    <Context.Provider value={saving}>
      {children}
      {asking && (
        <Dialog title={t('protectTitle')} onClose={asking.onClose}>
          {(close) => <ChooseProtection onDone={close} onCancel={close} />}
        </Dialog>
      )}
    </Context.Provider>
  );
}
