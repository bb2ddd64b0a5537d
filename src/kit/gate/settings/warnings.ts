// Settings that work, but most likely not as they were meant.
import { isLoopback } from '../../../protocol/origin.ts';
import type { Members } from '../members.ts';
import { lists } from '../methods.ts';
import { createPathRules, repeatedPaths } from '../paths.ts';
import { GATE_PORT, type GateConfig, standsInFront } from './schema.ts';

/** No network of one's own proxies is wider than 10.0.0.0/8, or fc00::/7. */
function isTooWide(range: string): boolean {
  const [address = '', bits] = range.trim().toLowerCase().split('/');
  const least = address.startsWith('::ffff:') ? 96 + 8 : address.includes(':') ? 7 : 8;
  return Number(bits) < least;
}

/** Whether a guest cannot read a page of the gate's own site. */
function isClosed({ paths = [], optional }: GateConfig, page: string): boolean {
  const reading = paths.filter((rule) => !rule.methods || lists(rule, 'GET'));
  const rules =
    createPathRules(reading, { path: '/', access: optional ? 'optional' : 'required' })(page) ?? [];
  return rules.length > 0 && rules.every(({ access = 'required' }) => access === 'required');
}

export function* warningsAbout(config: GateConfig, members: Members): Generator<string> {
  const { paths = [], host = '127.0.0.1', trustedProxies = [], key } = config;
  if (standsInFront(config) && !key) {
    if (config.certificate && !config.verifiers) yield 'Without --key, the gate serves plain http';
    const isLocal = isLoopback(`http://${host.includes(':') ? `[${host}]` : host}`);
    if (!isLocal && trustedProxies.length === 0 && members.schemes.some(({ name }) => name === 'Basic'))
      yield `Basic passwords cross the network to ${host} unencrypted. Give --certificate and --key, or name the proxy that serves https in --trusted-proxies`;
  }
  const goodbye = config.control?.locationWhenLogout ?? '';
  if (standsInFront(config) && /^\/(?!\/)/.test(goodbye) && isClosed(config, goodbye))
    yield `--location-when-logout leads to a page that needs a login, so a logout ends by asking for one. Give it a public rule`;
  const { hostname, port } = URL.parse(config.upstream ?? '') ?? {};
  if (hostname && isLoopback(`http://${hostname}`) && Number(port) === (config.port ?? GATE_PORT))
    yield "--upstream has the gate's own port. It has to be the address of your app";
  for (const range of trustedProxies.filter(isTooWide))
    yield `--trusted-proxies has ${range}, so strangers can choose their address and guess passwords without limit`;
  for (const path of repeatedPaths(paths)) yield `${path} has more than one rule. The strictest holds`;
  for (const { path, users = [] } of paths)
    for (const name of users.filter((each) => !members.has(each.normalize())))
      yield `The rule for ${path} lists ${JSON.stringify(name)}, who has no account`;
}
