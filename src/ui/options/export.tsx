import { useState } from 'preact/hooks';
import { exportEncrypted, exportPlain } from '../../vault/export.ts';
import { Note } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { PassphraseForm } from './passphrase-form.tsx';

function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'application/json' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function Export() {
  const [warned, warn] = useState(false);
  const { error, run } = useAction();
  const encrypted = async (passphrase: string) =>
    download('vestibule-logins.json', await exportEncrypted(await send('exported'), passphrase));
  const plain = async () => {
    download('vestibule-logins-unencrypted.json', exportPlain(await send('exported')));
    warn(false);
  };

  return (
    <section class="card stack">
      <h2>{t('export')}</h2>
      <p class="quiet">{t('exportIntro')}</p>
      <PassphraseForm action={t('exportEncrypted')} onSubmit={encrypted} />
      <div>
        <button type="button" class="link" aria-expanded={warned} onClick={() => warn(!warned)}>
          {t('exportPlain')}
        </button>
      </div>
      {warned && (
        <Note tone="warning">
          <p>{t('exportPlainWarning')}</p>
          <button type="button" onClick={() => run(plain)}>
            {t('exportPlainAnyway')}
          </button>
        </Note>
      )}
      {error && <Note tone="error">{error}</Note>}
    </section>
  );
}
