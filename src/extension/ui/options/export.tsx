import { useState } from 'preact/hooks';
import { exportEncrypted, exportPlain } from '../../vault/export.ts';
import { Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { PassphraseForm } from '../protection/passphrase-form.tsx';
import { send } from '../send.ts';
import { plural, t } from '../text.ts';
import { Dialog } from './dialog.tsx';

function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'application/json' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Exports the entries with these ids, or else everything. */
function ExportForm({ ids, onDone }: { ids?: string[]; onDone?(): void }) {
  const [warned, warn] = useState(false);
  const { error, run } = useAction();
  const name = ids ? 'vestibule-selection' : 'vestibule-logins';
  async function encrypted(passphrase: string): Promise<void> {
    download(`${name}.json`, await exportEncrypted(await send('exported', ids), passphrase));
    onDone?.();
  }
  async function plain(): Promise<void> {
    download(`${name}-unencrypted.json`, exportPlain(await send('exported', ids)));
    warn(false);
    onDone?.();
  }

  return (
    <>
      <PassphraseForm label={t('filePassphrase')} action={t('exportEncrypted')} onSubmit={encrypted} />
      <div>
        <button type="button" class="link" aria-expanded={warned} onClick={() => warn(!warned)}>
          {t('exportPlain')}
        </button>
      </div>
      {warned && (
        <Note tone="warning">
          <p>{t(ids ? 'exportPlainSelection' : 'exportPlainWarning')}</p>
          <button type="button" onClick={() => run(plain)}>
            {t('exportPlainAnyway')}
          </button>
        </Note>
      )}
      {error && <Note tone="error">{error}</Note>}
    </>
  );
}

export const Export = () => (
  <section class="card stack">
    <h2>{t('export')}</h2>
    <p class="quiet">{t('exportIntro')}</p>
    <ExportForm />
  </section>
);

export const ExportSelection = ({ ids, onClose }: { ids: string[]; onClose(): void }) => (
  <Dialog title={plural('exportTitle', ids.length)} onClose={onClose}>
    {(close) => (
      <>
        <p class="quiet">{t('exportSelectionIntro')}</p>
        <ExportForm ids={ids} onDone={close} />
        <div class="row end">
          <button type="button" onClick={close}>
            {t('cancel')}
          </button>
        </div>
      </>
    )}
  </Dialog>
);
