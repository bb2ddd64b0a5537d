// What the gate says to visitors by itself.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startApp } from '../../support/echo-app.js';
import { ALICE, basicHeader } from '../../support/site.js';
import { gateWithApp, runGate } from '../gate.js';

const member = { authorization: ALICE };
const browser = { accept: 'text/html,*/*' };

describe('with its own pages', () => {
  let app;
  let gate;
  beforeAll(async () => {
    app = await startApp();
    app.routes['/silent'] = () => {};
    app.routes['/broken'] = ({ socket }) => socket.destroy();
    gate = await runGate({
      upstream: app.origin,
      upstreamTimeout: 0.1,
      realm: 'Tom & <Jerry>',
      attempts: { perAccount: 1 },
      paths: [{ path: '/admin', users: ['root'] }],
    });
    await gate.get('/', { authorization: basicHeader('root', 'wrong') });
  });
  afterAll(() => Promise.all([gate?.stop(), app.stop()]));

  test.each([
    [401, '/', {}, 'unauthorized', 'Log in'],
    [403, '/admin', member, 'forbidden', 'Log out'],
    [429, '/', { authorization: basicHeader('root', 'toor') }, 'too_many_attempts', 'Try again'],
    [502, '/broken', member, 'bad_answer', 'Try again'],
    [504, '/silent', member, 'timeout', 'Try again'],
  ])(
    'a %i is a page with the site and the next step, or JSON, or a line of text',
    async (status, path, headers, error, step) => {
      const [page, json, text] = await Promise.all(
        [browser.accept, 'application/json', '*/*'].map((accept) => gate.get(path, { ...headers, accept })),
      );
      expect(
        [page, json, text].map((each) => [each.status, each.headers['content-type'].split(';')[0]]),
      ).toEqual([
        [status, 'text/html'],
        [status, 'application/json'],
        [status, 'text/plain'],
      ]);
      expect(page.text).toContain('<b>Tom &#38; &#60;Jerry&#62;</b>');
      expect(page.text).toContain(`>${step}</a>`);
      expect(page.headers['content-security-policy']).toContain("default-src 'none'");
      expect(JSON.parse(json.text)).toEqual({ error, message: text.text.trim() });
    },
  );

  test("a visitor's text is no markup, and leads to no other site", async () => {
    const barred = { ...browser, authorization: basicHeader('root', 'toor') };
    for (const path of ['/"><img>?\'"><img>', '//b.test/', '/\\b.test/'])
      for (const headers of [browser, barred])
        expect((await gate.get(path, headers)).text).not.toMatch(/<img|href="\/[/\\]/);
  });

  test.each([
    ['?next=/a%3Fb', {}, '/a?b'],
    ['', { host: 'a.test', referer: 'http://a.test/page' }, '/page'],
    ['', { host: 'a.test', referer: 'http://b.test/page' }, '/'],
    ...['//b.test', '/%5Cb.test', '/.//b.test', '/%09/b.test', 'https://b.test', '/.logout', '/.login'].map(
      (next) => [`?next=${next}`, {}, '/'],
    ),
  ])('the login path with %j and %j leads to %s', async (query, headers, location) => {
    expect(await gate.get(`/.login${query}`, { ...member, ...headers })).toMatchObject({
      status: 303,
      headers: { location },
    });
  });

  test.each([
    { 'sec-fetch-site': 'cross-site' },
    { referer: 'http://b.test/' },
    { 'sec-purpose': 'prefetch' },
  ])('a visit to the logout path with %j only asks', async (from) => {
    for (const path of ['/.logout', '/.logout?forget']) {
      const { status, headers, text } = await gate.get(path, { ...browser, ...member, ...from });
      expect([status, headers['authentication-control'], text.includes('<script')]).toEqual([
        200,
        undefined,
        false,
      ]);
    }
  });

  test('logging out checks no password, and a barred member can do it', async () => {
    for (const password of ['a', 'b', 'wonder'])
      expect(
        (await gate.get('/.logout?forget', { authorization: basicHeader('alice', password) })).status,
      ).toBe(401);
    expect((await gate.get('/.login', member)).status).toBe(303);
    const { status, text } = await gate.get('/.logout', {
      ...browser,
      authorization: basicHeader('root', 'toor'),
    });
    expect([status, text]).toEqual([200, expect.stringContaining('<script')]);
  });
});

test("the owner's page takes the place of the gate's, for browsers alone", async () => {
  const files = { '401.html': '<h1>{{site}}: {{title}}</h1><a href="{{login}}">{{constructor}}</a>' };
  const { gate } = await gateWithApp({ pages: '.', realm: '<A>' }, { files });
  expect(await gate.get('/x', browser)).toMatchObject({
    status: 401,
    text: '<h1>&#60;A&#62;: Please log in</h1><a href="/.login?next=%2Fx">{{constructor}}</a>',
  });
  expect((await gate.get('/x')).text).toMatch(/^Please log in\./);
});
