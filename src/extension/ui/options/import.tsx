import { useRef, useState } from 'preact/hooks';
import { isComplete, type Layout } from '../../vault/import/columns.ts';
import { type Preview, readFile } from '../../vault/import/read-file.ts';
import { VaultProblem } from '../../vault/problem.ts';
import type { Tombstone } from '../../vault/schemas.ts';
import { Note } from '../controls.tsx';
import { Field, Form, submitting } from '../fields.tsx';
import { focusFirstEmpty } from '../focus.ts';
import { useAction } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { ImportColumns } from './import-columns.tsx';
import { ImportPreview } from './import-preview.tsx';
import { useEntries } from './use-entries.ts';

type Step = { encrypted: File } | { file: File; preview: Preview; deleted: Tombstone[] };

export function Import() {
  const [step, setStep] = useState<Step>();
  const entries = useEntries();
  /** The boxes that the user has changed, by row number. They outlast another choice of columns. */
  const ticks = useRef(new Map<number, boolean>());
  const { error, run } = useAction();

  const read = (file: File, passphrase?: string, layout?: Layout) =>
    run(async () => {
      try {
        const preview = await readFile(file, passphrase, layout);
        setStep({ file, preview, deleted: preview.history ? await send('tombstones') : [] });
      } catch (problem) {
        if (!(problem instanceof VaultProblem) || problem.code !== 'needsPassphrase') throw problem;
        setStep({ encrypted: file });
      }
    });

  async function choose(input: HTMLInputElement): Promise<void> {
    const [file] = input.files ?? [];
    setStep(undefined);
    ticks.current.clear();
    if (file) await read(file);
    input.value = '';
  }

  const table = step && 'preview' in step ? step.preview.table : undefined;
  const needsColumns = table && !isComplete(table.columns);

  return (
    <section class="card stack">
      <h2>{t('import')}</h2>
      <p class="quiet">{t('importIntro')}</p>
      <label class="button file">
        {t('chooseFile')}
        <input type="file" class="hidden" onChange={(event) => choose(event.currentTarget)} />
      </label>
      {error && <Note tone="error">{t('importFailed', error)}</Note>}
      {step && 'encrypted' in step && (
        <Form
          ref={focusFirstEmpty}
          class="row bottom"
          onSubmit={submitting((field) => read(step.encrypted, field('filePassphrase')))}
        >
          <Field type="password" name="filePassphrase" label={t('filePassphrase')} required />
          <button type="submit" class="primary">
            {t('openFile')}
          </button>
        </Form>
      )}
      {step && 'preview' in step && step.preview.table && (
        <ImportColumns table={step.preview.table} onChange={(layout) => read(step.file, undefined, layout)} />
      )}
      {needsColumns && <Note>{t('chooseColumns')}</Note>}
      {step && 'preview' in step && entries && !needsColumns && (
        <ImportPreview
          key={step.preview}
          preview={step.preview}
          ticks={ticks.current}
          entries={entries}
          deleted={step.deleted}
          onDone={() => setStep(undefined)}
        />
      )}
    </section>
  );
}
