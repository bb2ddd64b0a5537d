import base from '../../../manifest.json' with { type: 'json' };
import pack from '../../../package.json' with { type: 'json' };
import type { BUILDS } from '../scripts/run.js';

export type Build = (typeof BUILDS)[number];

export const SIDE_PANEL = 'src/extension/ui/side-panel.html';

/** docs/security.md says why each permission is needed. */
export function manifestOf(build: Build) {
  const common = { ...base, version: pack.version };
  if (build === 'firefox') {
    return {
      ...common,
      action: { ...base.action, default_area: 'navbar' },
      permissions: [...base.permissions, 'webRequestBlocking', 'browsingData', 'contextualIdentities'],
      optional_permissions: ['proxy'],
      sidebar_action: {
        default_panel: SIDE_PANEL,
        default_title: base.name,
        default_icon: base.icons,
        open_at_install: false,
      },
      browser_specific_settings: {
        gecko: {
          id: '{6d1c7a52-8053-4b8e-9c41-0f3a8120e7b5}',
          strict_min_version: '142.0',
          // Mozilla counts whatever leaves the browser, and a login does: to its own site.
          data_collection_permissions: { required: ['authenticationInfo'] },
        },
      },
    };
  }
  const full = build === 'chrome-full';
  return {
    ...common,
    name: full ? '__MSG_nameFull__' : base.name,
    minimum_chrome_version: '128',
    permissions: [
      ...base.permissions,
      ...[
        'browsingData',
        'declarativeNetRequestWithHostAccess',
        'idle',
        'sidePanel',
        'webRequestAuthProvider',
      ],
      ...(full ? ['debugger'] : []),
    ],
    storage: { managed_schema: 'policy-schema.json' },
    side_panel: { default_path: SIDE_PANEL },
  };
}
