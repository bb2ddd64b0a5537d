import { digestRealm } from '../support/digest-realm.js';
import { basicRealm, closeSites, publicPage, serve } from '../support/site.js';
import { report } from './measure.js';
import { close, html, load, race, withoutVestibule, withVestibule } from './race.js';

const serveBasic = () => serve({ '/': basicRealm({ html }) }, { host: 'basic.test' });
const serveOptional = () => serve({ '/': basicRealm({ html, optional: true }) }, { host: 'optional.test' });

/** Vestibule with 1,000 saved and 100 active logins: those of `sites`, and others of the same kind. */
async function crowded(build, sites, optional) {
  const { port } = await serve({ '/': basicRealm({ optional }) });
  const others = Array.from(
    { length: 1000 - sites.length },
    (_, index) => `http://host${index}.test:${port}`,
  );
  const active = [...others.splice(0, 100 - sites.length), ...sites.map(({ origin }) => origin)];
  return withVestibule(build, active, others);
}

/** A page that asks for no login. */
async function open(build) {
  const site = await serve({ '/': publicPage(html) }, { host: 'open.test' });
  const browsers = {
    bare: await withoutVestibule(build),
    floor: await withoutVestibule(build, { floor: {} }),
    peer: await withoutVestibule(build, { floor: { add: ['peer'] } }),
    'no login': await withVestibule(build),
    'Basic elsewhere': await withVestibule(build, [(await serveBasic()).origin]),
    'optional elsewhere': await withVestibule(build, [(await serveOptional()).origin]),
  };
  const pairs = [
    ['floor', 'bare'],
    ['no login', 'bare'],
    ['no login', 'peer'],
    ...['no login', 'Basic elsewhere', 'optional elsewhere'].map((name) => [name, 'floor']),
  ];
  if (build === 'chrome') {
    browsers['floor with a rule'] = await withoutVestibule(build, { floor: { add: ['rule'] } });
    pairs.push(['floor with a rule', 'floor']);
  }
  await race(Object.fromEntries(Object.entries(browsers).map(([name, each]) => [name, [site, each]])), pairs);
  await close(...Object.values(browsers));
}

/** The page behind a 401. */
async function member(build) {
  const sites = {
    Basic: await serveBasic(),
    Digest: await serve({ '/': digestRealm({ html }) }, { host: 'digest.test' }),
  };
  const many = await crowded(build, Object.values(sites), false);
  for (const [scheme, site] of Object.entries(sites)) {
    const bare = await withoutVestibule(build, { at: site });
    report(`${scheme}: the bare browser's requests`, (await load(site, bare)).requests);
    await close(bare);

    const floor = await withoutVestibule(build, { floor: {}, at: site });
    const one = await withVestibule(build, [site.origin]);
    const peer = await withoutVestibule(build, { floor: { add: ['peer'] }, at: site });
    await race(
      { floor: [site, floor], peer: [site, peer], [scheme]: [site, one], '100 logins': [site, many] },
      [
        [scheme, 'floor'],
        [scheme, 'peer'],
        ['100 logins', scheme],
      ],
    );
    await close(floor, one, peer);
  }
  await close(many);
}

/** The page behind an optional login, which no browser has: the floor gets it behind a 401. */
async function optional(build) {
  const [basic, site] = [await serveBasic(), await serveOptional()];
  const floor = await withoutVestibule(build, { floor: {}, at: basic });
  const one = await withVestibule(build, [site.origin]);
  const many = await crowded(build, [site], true);
  const add = build === 'firefox' ? ['signing', 'responses'] : ['rule'];
  const empty = await withoutVestibule(build, { floor: { add }, at: basic });
  await race(
    {
      floor: [basic, floor],
      'same mechanism': [site, empty],
      optional: [site, one],
      '100 logins': [site, many],
    },
    [
      ['optional', 'floor'],
      ['same mechanism', 'floor'],
      ['optional', 'same mechanism'],
      ['100 logins', 'optional'],
    ],
  );
  await close(floor, empty, one, many);
}

export const pages = Object.fromEntries(
  Object.entries({ open, member, optional }).map(([name, part]) => [
    name,
    (build) => part(build).then(closeSites),
  ]),
);
