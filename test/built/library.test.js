import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test, vi } from 'vitest';
import { kam3 } from '../../dist/lib/protocol.js';
import { createAuth, createVerifier, mutual } from '../../dist/lib/server.js';
import { root } from '../../src/tools/scripts/run.js';

test('the portable exports import nothing of Node.js', () => {
  const folder = join(root, 'dist/lib');
  const files = new Set(['server.js', 'protocol.js', 'client.js']);
  const outside = [];
  for (const file of files) {
    for (const [, path] of readFileSync(join(folder, file), 'utf8').matchAll(
      /^(?:import|export) (?:.* from )?"([^"]+)"/gm,
    ))
      path.startsWith('.') ? files.add(path.slice(2)) : outside.push(path);
  }
  expect(readdirSync(folder)).toEqual(expect.arrayContaining([...files]));
  expect(new Set(outside.map((path) => /^@noble|^tldts/.exec(path)?.[0] ?? path))).toEqual(
    new Set(['@noble', 'tldts']),
  );
});

test('Mutual exchanges run in a thread, and those beyond the limit get a 503 first', async () => {
  const posted = vi.spyOn(Worker.prototype, 'postMessage');
  const ended = vi.spyOn(Worker.prototype, 'emit');
  onTestFinished(() => vi.restoreAllMocks());
  const [origin, algorithm] = ['http://a.test', 'iso-kam3-ec-p256-sha256'];
  const verifier = await createVerifier({
    username: 'alice',
    password: 'wonder',
    realm: 'R',
    authScope: origin,
  });
  const schemes = [mutual((user) => ({ user, verifier }), { origin, maxWaiting: 2 })];
  const handler = createAuth({ realm: 'R', schemes })
    .required()
    .wrap(() => new Response());
  const authorization = `Mutual version=1, algorithm=${algorithm}, validation=host, realm="R", user="alice", kc1="${kam3(algorithm).publicValue(5000n)}"`;
  const order = [];
  await Promise.all(
    Array.from({ length: 12 }, async () =>
      order.push((await handler(new Request(origin, { headers: { authorization } }))).status),
    ),
  );
  expect(order.join()).toMatch(/^(503,){6,9}(401,?){3,6}$/);
  expect(ended.mock.calls.filter(([name]) => name === 'message')).toHaveLength(
    order.filter((status) => status === 401).length,
  );
  expect(posted).toHaveBeenCalled();
});
