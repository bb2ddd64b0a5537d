import { useState } from 'preact/hooks';
import { noteFailure } from '../failures/index.ts';
import { IconButton } from './controls.tsx';
import { t } from './text.ts';

/** The text is fetched at the click, so that no screen holds a password before. */
export function CopyButton({
  icon,
  label,
  read,
}: {
  icon: 'copy' | 'terminal';
  label: string;
  read(): Promise<string | undefined>;
}) {
  const [outcome, setOutcome] = useState<'copied' | 'notCopied'>();
  async function copy(): Promise<boolean> {
    const text = await read();
    if (text !== undefined) await navigator.clipboard.writeText(text);
    return text !== undefined;
  }
  async function onClick(): Promise<void> {
    setOutcome((await copy().catch((error) => noteFailure('copy', error))) ? 'copied' : 'notCopied');
    setTimeout(() => setOutcome(undefined), 2000);
  }
  return (
    <span class="copy">
      <IconButton
        icon={outcome ? ({ copied: 'done', notCopied: 'warning' } as const)[outcome] : icon}
        label={label}
        onClick={onClick}
      />
      <span role="status">{outcome && t(outcome)}</span>
    </span>
  );
}
