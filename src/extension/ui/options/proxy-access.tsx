import type { Permissions } from 'webextension-polyfill';
import type { Entry } from '../../vault/entry.ts';
import { Note } from '../controls.tsx';
import { usePermission } from '../hooks.ts';
import { t } from '../text.ts';

const PROXY: Permissions.Permissions = { permissions: ['proxy'] };

function Request() {
  const [granted, ask] = usePermission(PROXY);
  if (granted) return null;
  return (
    <Note>
      <p>{t('proxyAccess')}</p>
      <button type="button" onClick={ask}>
        {t('grantProxyAccess')}
      </button>
    </Note>
  );
}

/** Firefox shows a proxy's challenges to its own requests only to an extension with the `proxy` permission. */
export const ProxyAccess = ({ entries }: { entries: Entry[] }) =>
  __BUILD__ === 'firefox' && entries.some(({ proxy, automatic }) => proxy && automatic) ? <Request /> : null;
