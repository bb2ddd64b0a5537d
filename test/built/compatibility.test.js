// The browser tests run on today's browsers. These hold the manifests' minimum versions against MDN's data.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BUILDS, root } from '../../src/tools/scripts/run.js';

const { webextensions, javascript } = createRequire(import.meta.url)('@mdn/browser-compat-data');
const ELSEWHERE = { firefox: /rules\/|debugger\/|chrome/, chrome: /web-request\/|firefox/ };

describe.each(BUILDS)('the %s build', (build) => {
  const manifest = JSON.parse(readFileSync(join(root, 'dist', build, 'manifest.json'), 'utf8'));
  const browser = build === 'firefox' ? 'firefox' : 'chrome';
  const minimum = Number.parseInt(
    manifest.minimum_chrome_version ?? manifest.browser_specific_settings.gecko.strict_min_version,
    10,
  );
  const sources = readdirSync(join(root, 'src'), { recursive: true })
    .filter((name) => /^(extension|protocol)\/.*\.tsx?$/.test(name) && !ELSEWHERE[browser].test(name))
    .map((name) => readFileSync(join(root, 'src', name), 'utf8'));

  /** The first version with a feature, or Infinity. */
  const since = ({ __compat }) =>
    Math.min(
      ...[__compat.support[browser]]
        .flat()
        .map(
          ({ version_added: added, version_removed: removed, flags }) =>
            (!removed && !flags && Number.parseFloat(String(added).replace('≤', ''))) || Infinity,
        ),
    );
  const tooNew = (features) =>
    features.filter(([, data]) => since(data) > minimum).map(([name, data]) => `${name}: ${since(data)}`);

  /** Each feature of `data` that `value` names as a key or in a list, at any depth. */
  const named = (value, data, path) =>
    (Array.isArray(value) ? value : Object.keys(typeof value === 'object' ? value : {}))
      .filter((key) => data[key]?.__compat)
      .flatMap((key) => [
        [`${path}.${key}`, data[key]],
        ...named(value[key] ?? [], data[key], `${path}.${key}`),
      ]);

  test('has no manifest key or permission that its oldest browser lacks', () => {
    const features = named(manifest, webextensions.manifest, 'manifest');
    expect(features.length).toBeGreaterThan(20);
    expect(tooNew(features)).toEqual([]);
  });

  test('calls no extension API that its oldest browser lacks', () => {
    const features = sources.flatMap((source) =>
      [...source.matchAll(/\b(?=(\w+)\.(\w+))/g)].flatMap(([, space, member]) => {
        const data = Object.hasOwn(webextensions.api, space) && webextensions.api[space][member];
        // A file that asks which build it is in may name the other browser's APIs.
        const foreign = data?.__compat && source.includes('__BUILD__') && since(data) === Infinity;
        return data?.__compat && !foreign ? [[`${space}.${member}`, data]] : [];
      }),
    );
    expect(new Set(features.map(([name]) => name)).size).toBeGreaterThan(40);
    expect(tooNew(features)).toEqual([]);
  });

  test('calls no method of the language that its oldest browser lacks', () => {
    const called = new Set(sources.flatMap((source) => source.match(/(\b[A-Z]\w+)?\.\w+(?=\()/g) ?? []));
    const features = [...called].flatMap((call) => {
      const [owner, name] = call.split('.');
      const [oldest] = Object.entries(javascript.builtins)
        .filter(
          ([builtIn, { [name]: data }]) =>
            data?.__compat && (builtIn === owner || /prototype/.test(data.__compat.spec_url)),
        )
        .map(([, each]) => each[name])
        .sort((a, b) => since(a) - since(b));
      return oldest ? [[call, oldest]] : [];
    });
    expect(features.length).toBeGreaterThan(40);
    expect(tooNew(features)).toEqual([]);
  });
});
