import { useState } from 'preact/hooks';
import type { Suffixes } from '../../protocol/suffixes.ts';
import { type Preview, readFile } from '../../vault/import/read-file.ts';
import { VaultProblem } from '../../vault/problem.ts';
import { Field, Note, submitting } from '../controls.tsx';
import { useAction } from '../hooks.ts';
import { plural, t } from '../text.ts';
import { ImportPreview } from './import-preview.tsx';
import { loadSuffixes } from './suffixes.ts';

type Step = { encrypted: File } | { preview: Preview; suffixes: Suffixes } | { imported: number };

export function Import() {
  const [step, setStep] = useState<Step>();
  const { error, run } = useAction();

  const read = (file: File, passphrase?: string) =>
    run(async () => {
      try {
        const suffixes = await loadSuffixes();
        setStep({ preview: await readFile(file, suffixes, passphrase), suffixes });
      } catch (problem) {
        if (!(problem instanceof VaultProblem) || problem.code !== 'needsPassphrase') throw problem;
        setStep({ encrypted: file });
      }
    });

  async function choose(input: HTMLInputElement): Promise<void> {
    const [file] = input.files ?? [];
    setStep(undefined);
    if (file) await read(file);
    input.value = '';
  }

  return (
    <section class="card stack">
      <h2>{t('import')}</h2>
      <p class="quiet">{t('importIntro')}</p>
      <label class="button file">
        {t('chooseFile')}
        <input type="file" class="hidden" onChange={(event) => choose(event.currentTarget)} />
      </label>
      {error && <Note tone="error">{t('importFailed', error)}</Note>}
      {step && 'imported' in step && <Note tone="good">{plural('imported', step.imported)}</Note>}
      {step && 'encrypted' in step && (
        <form
          class="row bottom"
          onSubmit={submitting((field) => read(step.encrypted, field('filePassphrase')))}
        >
          <Field type="password" name="filePassphrase" label={t('filePassphrase')} required />
          <button type="submit" class="primary">
            {t('openFile')}
          </button>
        </form>
      )}
      {step && 'preview' in step && (
        <ImportPreview {...step} onDone={(imported) => setStep(imported ? { imported } : undefined)} />
      )}
    </section>
  );
}
