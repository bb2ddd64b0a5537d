import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BUILDS, root } from '../../src/tools/scripts/run.js';
import { readAll } from '../support/sources.js';

test.each(BUILDS)(
  'the %s build uses each permission that it asks for, and exposes nothing to pages',
  (build) => {
    const manifest = JSON.parse(readFileSync(join(root, 'dist', build, 'manifest.json'), 'utf8'));
    const code = readAll(`dist/${build}`, /\.js$/);
    const uses = {
      webRequestBlocking: 'blocking',
      webRequestAuthProvider: 'asyncBlocking',
      declarativeNetRequestWithHostAccess: '.declarativeNetRequest.',
      contextualIdentities: '.contextualIdentities',
      alarms: '.alarms.',
      cookies: '.onChanged.hasListener',
      unlimitedStorage: '.storage.local',
      webRequest: '.onHeadersReceived',
    };
    expect(manifest.permissions.filter((name) => !code.includes(uses[name] ?? `.${name}.`))).toEqual([]);
    expect(manifest.permissions.includes('debugger')).toBe(build === 'chrome-full');
    for (const key of ['content_scripts', 'web_accessible_resources', 'externally_connectable'])
      expect(manifest).not.toHaveProperty(key);
  },
);
