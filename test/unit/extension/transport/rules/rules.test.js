// Which requests get which Authorization header under the rules of a plan.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { closest } from '../../../../../src/extension/session/index.ts';
import { EXTENSION_ID } from '../../../../support/fake-browser.js';
import { area, chromeWith, MAX_REGEX_LENGTH, own, SITE } from '../../../../support/fake-rules.js';

const OTHER = 'https://other.test';
const page = (path, more) => ({ url: SITE + path, ...more });

/** One test for each row of `[name, request, header]`. */
function table(plan, tabs, rows, options) {
  test.each(rows.map(([name, request, header]) => [name, header, request]))(
    '%s gets %s',
    async (_name, header, request) => {
      const chrome = await chromeWith(tabs, options);
      await chrome.apply(plan);
      expect([chrome.sent(request), chrome.session.noRoom.mock.calls]).toEqual([header, []]);
    },
  );
}

describe('with a login for a whole site', () => {
  table(
    { sign: [area('alice')] },
    [SITE, OTHER],
    [
      ['a page', page('/a/b?c#d'), 'alice'],
      ['a page in a tab that is opened later', page('/', { tab: 9 }), 'alice'],
      ['a link from another site', page('/', { tab: 2, from: OTHER }), 'alice'],
      ...['image', 'script', 'stylesheet', 'font', 'media', 'sub_frame', 'xmlhttprequest'].map((type) => [
        `its own ${type}`,
        own(type),
        'alice',
      ]),
      ['its own PUT', own('xmlhttprequest', { method: 'put' }), 'alice'],
      ['its own WebSocket', own('websocket', { url: 'wss://site.test/live' }), 'alice'],
      ['a WebSocket with no TLS', own('websocket', { url: 'ws://site.test/live' }), 'nothing'],
      ['a preflight', own('xmlhttprequest', { method: 'options' }), 'nothing'],
      ['http', { url: 'http://site.test/' }, 'nothing'],
      ['another port', { url: 'https://site.test:8443/' }, 'nothing'],
      ['a subdomain', { url: 'https://www.site.test/' }, 'nothing'],
      ['a host that starts alike', { url: 'https://site.test.other.test/' }, 'nothing'],
      ['a URL with the site as its username', { url: 'https://site.test@other.test/' }, 'nothing'],
      ['a URL with the site in its query', { url: `${OTHER}/?${SITE}/` }, 'nothing'],
      ["its page's image on another site", own('image', { url: `${OTHER}/x` }), 'nothing'],
      ["another site's image", own('image', { tab: 2, from: OTHER }), 'nothing'],
      ["another site's frame", own('sub_frame', { tab: 2, from: OTHER }), 'nothing'],
      ["a fetch by another site's frame in its tab", own('xmlhttprequest', { from: OTHER }), 'nothing'],
      ["a fetch by its own frame in another site's tab", own('xmlhttprequest', { tab: 2 }), 'nothing'],
      ["a worker's fetch", own('xmlhttprequest', { tab: -1 }), 'nothing'],
    ],
  );

  test('a signed sub-resource cannot be read by another origin', async () => {
    const chrome = await chromeWith();
    await chrome.apply({ sign: [area('alice')] });
    expect([own('xmlhttprequest'), own('image'), page('/')].map(chrome.removed)).toEqual([
      ['access-control-allow-origin'],
      ['access-control-allow-origin'],
      [],
    ]);
  });
});

describe('with a login on a port', () => {
  const origin = 'http://site.test:80';
  table(
    { sign: [area('alice', { origin: `${origin}8` })] },
    [],
    [
      ['that port', { url: `${origin}8/` }, 'alice'],
      ['a port that starts alike', { url: `${origin}80/` }, 'nothing'],
      ['the default port', { url: 'http://site.test/' }, 'nothing'],
    ],
  );
});

describe("where a rule cannot tell the site's pages from another origin's", () => {
  const [PORT, SUB] = ['https://site.test:8443', 'https://sub.site.test'];
  test.each([
    ['a frame of another site', [{ url: SITE, frames: [OTHER] }], 'alice'],
    ['a frame on another port', [{ url: SITE, frames: [PORT] }], 'nothing'],
    ['a frame over http', [{ url: SITE, frames: ['http://site.test/'] }], 'nothing'],
    ['a frame of a subdomain', [{ url: SITE, frames: [SUB] }], 'alice'],
    ["a subdomain's blob", [{ url: SITE, frames: [`blob:${SUB}/1`] }], 'alice'],
    ['a frame of a host that ends alike', [{ url: SITE, frames: ['https://website.test'] }], 'alice'],
    [
      'a subdomain in the back-forward cache',
      [{ url: SITE, frames: [{ url: SUB, documentLifecycle: 'cached' }] }],
      'alice',
    ],
    ['a subdomain on its way in', [{ url: SITE, heading: SUB }], 'alice'],
    ['a subdomain on its way out', [{ url: SUB, heading: SITE }], 'alice'],
    ['another site on its way out', [{ url: OTHER, heading: SITE }], 'alice'],
    ['a blank page of unknown making on its way out', [{ url: 'about:blank', heading: SITE }], 'nothing'],
    ['another port in an unrelated tab', [SITE, PORT], 'alice'],
    ['another port in its opener', [{ url: SITE, opener: 2 }, PORT], 'nothing'],
    ['another port in a tab that it opened', [SITE, { url: PORT, opener: 1 }], 'nothing'],
    ['a blank page of unknown making in its opener', [{ url: SITE, opener: 2 }, 'about:blank'], 'nothing'],
  ])('a tab with %s', async (_name, tabs, header) => {
    const chrome = await chromeWith(tabs);
    await chrome.apply({ sign: [area('alice')] });
    const socket = own('websocket', { url: 'wss://site.test/' });
    expect([own('xmlhttprequest'), socket, own('image'), page('/')].map(chrome.sent)).toEqual([
      header,
      header,
      'alice',
      'alice',
    ]);
  });

  table(
    { sign: [area('alice')] },
    [{ url: SITE, opener: 2 }, SUB],
    [
      ['the page that a subdomain opened', own('image'), 'alice'],
      ['a document that the subdomain puts into that tab', own('image', { from: SUB }), 'nothing'],
    ],
  );
  table(
    { sign: [area('alice')] },
    [{ url: SITE, frames: [SUB] }, PORT],
    [
      ["a fetch by a subdomain's frame", own('xmlhttprequest', { from: SUB }), 'nothing'],
      ["an image of another port's page", own('image', { tab: 2, from: PORT }), 'nothing'],
      ['an image in a tab that is not known yet', own('image', { tab: 9 }), 'alice'],
      ['a form that posts into a frame there', own('sub_frame', { tab: 9, method: 'post' }), 'nothing'],
    ],
  );
});

describe('once a page has set Authorization itself', () => {
  const tabs = [
    { id: 1, ownHeaders: [`${SITE}/a`, `${SITE}/b`] },
    { id: 2, ownHeaders: [`${SITE}/own`, `${OTHER}/x`] },
  ];
  table(
    { sign: [area('alice')], tabs },
    [SITE, SITE],
    [
      ['its fetch', own('xmlhttprequest'), 'nothing'],
      ['its image', own('image'), 'alice'],
      [
        'a fetch of the one URL that had it',
        own('xmlhttprequest', { tab: 2, url: `${SITE}/own?a` }),
        'nothing',
      ],
      ['a fetch of another URL there', own('xmlhttprequest', { tab: 2 }), 'alice'],
    ],
  );
});

describe('with several realms on a site', () => {
  const plan = {
    sign: [
      area('alice', { paths: ['/app/', '/page?'], foreign: ['/app/other/'] }),
      area('root', { paths: ['/app/admin/'] }),
      { ...area('digest', { paths: ['/app/digest/'] }), header: undefined },
    ],
    leave: [area('native', { paths: ['/app/native/'] })],
  };
  table(
    plan,
    [SITE],
    [
      ['/app/', 'alice'],
      ['/app/a/b', 'alice'],
      ['/', 'nothing'],
      ['/app', 'nothing'],
      ['/apple/', 'nothing'],
      ['/APP/', 'nothing'],
      ['/?/app/', 'nothing'],
      ['/app/admin/x', 'root'],
      ['/app/administrator', 'alice'],
      ['/app/other/x', 'nothing'],
      ['/app/native/x', 'nothing'],
      ['/app/digest/x', 'nothing'],
      ['/page', 'alice'],
      ['/page?a=1', 'alice'],
      ['/page#top', 'alice'],
      ['/pages', 'nothing'],
      ['/page/x', 'nothing'],
    ].map(([path, header]) => [path, page(path), header]),
  );

  test('any paths give a request the login that the session would choose, or none that is withheld', async () => {
    const paths = ['/', '/a/', '/a/b/', '/a?', '/a/?', '/a/b?', '/ab/', '/*/', '/a/*?', '/a|/', '/A/'];
    const urls = paths.flatMap((path) => [path.replace('?', ''), `${path}x`, `${path.replace('?', '')}#x`]);
    const roles = fc.constantFrom('unused', 'alice', 'root', 'leave', 'withhold', 'foreign');
    const chrome = await chromeWith();
    await fc.assert(
      fc.asyncProperty(
        fc.array(roles, { minLength: paths.length, maxLength: paths.length }),
        async (given) => {
          const pathsOf = (role) => paths.filter((_, index) => given[index] === role);
          const [alice, root, leave, withhold] = ['alice', 'root', 'leave', 'withhold'].map((role) =>
            area(role, { paths: pathsOf(role), foreign: pathsOf('foreign') }),
          );
          await chrome.apply({ sign: [alice, root], leave: [leave], withhold: [withhold] });
          const expected = urls.map((path) => {
            const place = { store: 'default', origin: SITE, url: SITE + path };
            const owner = closest([alice, root, leave, withhold], place)?.header;
            return [path, { alice: 'alice', root: 'root', withhold: 'placeholder' }[owner] ?? 'nothing'];
          });
          expect(urls.map((path) => [path, chrome.sent(page(path))])).toEqual(expected);
        },
      ),
      { seed: 8053, numRuns: 100 },
    );
  });
});

describe('with a path that no rule can match exactly', () => {
  const long = `/*${'x'.repeat(MAX_REGEX_LENGTH)}/`;
  table({ sign: [area('alice', { paths: [long] })] }, [SITE], [['a login there', page(long), 'nothing']]);
  table(
    { sign: [area('alice', { foreign: [long] })] },
    [SITE],
    [['another realm there', page(long), 'nothing']],
  );
  table(
    { sign: [area('alice'), area('root', { paths: [long] })] },
    [SITE],
    [['an inner login there', page(long), 'nothing']],
  );
  table(
    { withhold: [area('old', { paths: [long] })] },
    [SITE],
    [['a logout there', page(long), 'placeholder']],
  );
});

describe('with private windows', () => {
  const tabs = [SITE, { url: SITE, incognito: true }];
  const [alice, bob] = [area('alice'), area('bob', { store: 'private' })];
  const requests = [1, 2, 9].flatMap((tab) => [page('/', { tab }), own('image', { tab })]);
  const [NONE, HELD] = ['nothing', 'placeholder'];
  test.each([
    ['an ordinary login', { sign: [alice] }, ['alice', NONE, NONE]],
    ['a private login', { sign: [bob] }, [NONE, 'bob', NONE]],
    ['a login in each', { sign: [alice, bob] }, ['alice', 'bob', NONE]],
    ['an ordinary logout', { sign: [bob], withhold: [alice] }, [HELD, 'bob', HELD]],
    ['a private logout', { sign: [alice], withhold: [bob] }, ['alice', HELD, HELD]],
  ])('%s gives an ordinary, a private and an unknown tab what is theirs', async (_name, plan, headers) => {
    const chrome = await chromeWith(tabs, { seesPrivate: true });
    await chrome.apply(plan);
    expect(requests.map(chrome.sent)).toEqual(headers.flatMap((header) => [header, header]));
  });

  table(
    { withhold: [bob] },
    tabs,
    [['a worker after a private logout', own('xmlhttprequest', { tab: -1 }), HELD]],
    { seesPrivate: true },
  );
});

describe('with a private login that leaves out a path, after an ordinary logout', () => {
  table(
    { withhold: [area('old')], sign: [area('bob', { store: 'private', foreign: ['/a/'] })] },
    [SITE, { url: SITE, incognito: true }],
    [
      ['an ordinary tab there', page('/a/'), 'placeholder'],
      ['a worker there', own('xmlhttprequest', { url: `${SITE}/a/`, tab: -1 }), 'placeholder'],
      ['a private tab there', page('/a/', { tab: 2 }), 'nothing'],
    ],
    { seesPrivate: true },
  );
});

describe("after a logout, while Chrome holds the login's copy", () => {
  const old = area('old', { foreign: ['/other/'] });
  table(
    { withhold: [old, area('proxy', { origin: OTHER, proxy: true })], leave: [old] },
    [SITE, OTHER],
    [
      ['a page', page('/'), 'placeholder'],
      ["another site's image", own('image', { tab: 2, from: OTHER }), 'placeholder'],
      ['a WebSocket', own('websocket', { url: 'wss://site.test/' }), 'placeholder'],
      ["a worker's fetch", own('xmlhttprequest', { tab: -1 }), 'placeholder'],
      [
        "the extension's fetch",
        own('xmlhttprequest', { from: `chrome-extension://${EXTENSION_ID}` }),
        'nothing',
      ],
      ['another realm', page('/other/'), 'nothing'],
      ['another port', { url: 'https://site.test:8443/' }, 'nothing'],
      ['a site at the address of a proxy that was logged out of', { url: `${OTHER}/` }, 'nothing'],
    ],
  );
  table(
    { withhold: [old], sign: [area('alice')] },
    [SITE, OTHER],
    [
      ['a page under a new login', page('/'), 'alice'],
      ['a request that the new login does not sign', own('image', { tab: 2, from: OTHER }), 'placeholder'],
    ],
  );
});

describe('with a header for one load', () => {
  table(
    { loads: [{ tabId: 1, url: `${SITE}/a?b`, header: 'once' }], sign: [area('alice', { paths: ['/a?'] })] },
    [SITE],
    [
      ['that load', page('/a?b'), 'once'],
      ['that load with a fragment', page('/a?b#c'), 'once'],
      ['a longer query', page('/a?bc'), 'alice'],
      ['another tab', page('/a?b', { tab: 2 }), 'alice'],
      ['a POST', page('/a?b', { method: 'post' }), 'alice'],
      ['a frame', own('sub_frame', { url: `${SITE}/a?b` }), 'alice'],
    ],
  );
});

describe("with a second host's login for a page", () => {
  const login = area('alice', { paths: ['/img/', '/mixed/'], foreign: ['/mixed/other/'] });
  const embedded = (more) => ({ url: `${SITE}/img/x`, type: 'image', from: OTHER, ...more });
  const plan = { embedded: [{ ...login, tabId: 1, page: OTHER }] };
  table(
    plan,
    [OTHER, OTHER],
    [
      ["the page's image", embedded(), 'alice'],
      ["a font for the host's own stylesheet", embedded({ type: 'font', from: SITE }), 'alice'],
      ['a fetch', embedded({ type: 'xmlhttprequest' }), 'nothing'],
      ['a link', embedded({ type: 'main_frame' }), 'nothing'],
      ['a form that posts into a frame', embedded({ type: 'sub_frame', method: 'post' }), 'nothing'],
      ['another tab', embedded({ tab: 2 }), 'nothing'],
      ["a third site's frame", embedded({ from: 'https://third.test' }), 'nothing'],
      ['another path', embedded({ url: `${SITE}/x` }), 'nothing'],
      ['another realm inside its path', embedded({ url: `${SITE}/mixed/other/x` }), 'nothing'],
    ],
  );

  test('the page cannot read what it embeds', async () => {
    const chrome = await chromeWith([OTHER]);
    await chrome.apply(plan);
    expect(chrome.removed(embedded())).toEqual(['access-control-allow-origin']);
  });
});

describe('with a token that is lent to a page', () => {
  const FRONT = 'http://localhost:3000';
  const loan = { tabId: 1, page: FRONT, origin: SITE, paths: ['/v1/'], foreign: [], header: 'token' };
  const call = (more) => ({ url: `${SITE}/v1/x`, type: 'xmlhttprequest', from: FRONT, ...more });
  table(
    { lent: [loan, { ...loan, origin: OTHER, field: 'x-api-key' }] },
    [FRONT, FRONT],
    [
      ['its fetch', call({ method: 'delete' }), 'token'],
      ['a header of its own', call({ url: `${OTHER}/v1/x`, field: 'x-api-key' }), 'token'],
      ['a preflight', call({ method: 'options' }), 'nothing'],
      ['another path', call({ url: `${SITE}/v2/x` }), 'nothing'],
      ['a link', call({ type: 'main_frame' }), 'nothing'],
      ['another tab', call({ tab: 2 }), 'nothing'],
      ["another site's frame", call({ from: OTHER }), 'nothing'],
    ],
  );
  table(
    { lent: [loan] },
    [{ url: FRONT, frames: ['http://localhost:4000/'] }],
    [['a tab with a frame of another port', call(), 'nothing']],
  );

  const spread = { domain: 'test', expressions: ['https://[^/@]+\\.test'], except: ['left.test'] };
  const wide = { ...loan, origin: 'https://*.test', paths: ['/v1?', '/v1/'], spread };
  table(
    { lent: [wide], tabs: [{ id: 1, ownHeaders: [`${OTHER}/v1/a`, `${OTHER}/v1/b`] }] },
    [FRONT, FRONT],
    [
      ["a pattern's host", call(), 'token'],
      ['its bare path', call({ url: `${SITE}/v1` }), 'token'],
      ['a longer path', call({ url: `${SITE}/v10` }), 'nothing'],
      ['a host that is left out', call({ url: 'https://left.test/v1/x' }), 'nothing'],
      ['a host for which the page has a header of its own', call({ url: `${OTHER}/v1/x` }), 'nothing'],
      ['a pattern in another tab', call({ tab: 2 }), 'nothing'],
    ],
  );
  table(
    { lent: [wide, { ...loan, origin: OTHER }] },
    [FRONT],
    [
      ['a pattern with no room', call(), 'nothing'],
      ['a single origin beside it', call({ url: `${OTHER}/v1/x` }), 'token'],
    ],
    { maxRegexRules: 1 },
  );
});
