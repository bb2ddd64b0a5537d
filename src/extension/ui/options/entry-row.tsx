import { type Entry, siteUrlOf } from '../../vault/entry.ts';
import { IconButton } from '../controls.tsx';
import { CopyButton } from '../copy-button.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { EntrySummary } from './entry-summary.tsx';
import { Menu } from './menu.tsx';

interface Props {
  entry: Entry;
  allowSaving: boolean;
  isTicked: boolean;
  onTick(isTicked: boolean): void;
  onEdit(): void;
  onAutomatic(automatic: boolean): unknown;
  onDelete(): unknown;
}

export function EntryRow({ entry, allowSaving, isTicked, onTick, onEdit, onAutomatic, onDelete }: Props) {
  const { id, username, name = '', origin, automatic, ignore } = entry;
  const named = [username || name, origin];
  const changes: [string, () => unknown][] = [[t('edit'), onEdit]];
  if (!ignore) changes.push([t(automatic ? 'askFirst' : 'automatic'), () => onAutomatic(!automatic)]);
  return (
    <li class="entry">
      <input
        type="checkbox"
        aria-label={t('selectEntry', ...named)}
        checked={isTicked}
        onChange={(event) => onTick(event.currentTarget.checked)}
      />
      {allowSaving ? (
        <button type="button" class="whole" title={t('editEntry', ...named)} onClick={onEdit}>
          <EntrySummary entry={entry} />
        </button>
      ) : (
        <EntrySummary entry={entry} />
      )}
      {siteUrlOf(entry) && (
        <IconButton icon="open" label={t('openEntry', ...named)} onClick={() => send('openSite', id)} />
      )}
      {!ignore && (
        <CopyButton icon="copy" label={t('copyPasswordOf', ...named)} read={async () => entry.password} />
      )}
      <Menu
        label={t('moreForEntry', ...named)}
        items={[...(allowSaving ? changes : []), [t('delete'), onDelete]]}
      />
    </li>
  );
}
