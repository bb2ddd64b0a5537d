// One contender of the middleware benchmark, in a process of its own. It answers any message with its processor time.
import express from 'express';
import basicAuth from 'express-basic-auth';
import httpAuth from 'http-auth';
import connect from 'http-auth-connect';
import { digestSecret } from '../../dist/lib/protocol.js';
import { basic, createAuth, createVerifier, digest, mutual, sameSecret } from '../../dist/lib/server.js';

const alice = { username: 'alice', password: 'wonder' };
const secret = digestSecret('MD5', alice, 'R');
const ours = (...schemes) => createAuth({ realm: 'R', schemes }).required();
const byBasic = basic((name, password) => name === 'alice' && sameSecret(password, 'wonder') && name);

const [name, algorithm] = process.argv.slice(2);
const guards = {
  'our Basic': () => ours(byBasic),
  'express-basic-auth': () => basicAuth({ users: { alice: 'wonder' }, challenge: true, realm: 'R' }),
  'our Digest': () => ours(digest((user) => user === 'alice' && { user, secret }, { algorithms: ['MD5'] })),
  'http-auth': () =>
    connect(httpAuth.digest({ realm: 'R' }, (user, answer) => answer(user === 'alice' ? secret : undefined))),
  async 'our Mutual'() {
    const verifier = await createVerifier({ ...alice, realm: 'R', authScope: 'http://a.test', algorithm });
    return ours(
      byBasic,
      mutual((user) => ({ user, verifier }), { origin: 'http://a.test', algorithm }),
    );
  },
};

const server = express()
  .use(await guards[name]())
  .get('/', (_request, response) => response.send('hello'))
  .listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('message', () =>
  process.send(Object.values(process.cpuUsage()).reduce((sum, each) => sum + each)),
);
process.on('disconnect', () => process.exit());
