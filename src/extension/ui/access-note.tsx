import { Note } from './controls.tsx';
import { useSiteAccess } from './hooks.ts';
import { t } from './text.ts';

/** Asks for access to all sites while the extension lacks it. `text` says why. */
export function AccessNote({ text }: { text: string }) {
  const [granted, ask] = useSiteAccess();
  if (granted) return null;
  return (
    <Note tone="warning">
      <p>{text}</p>
      <button type="button" onClick={ask}>
        {t('grantAccess')}
      </button>
    </Note>
  );
}
