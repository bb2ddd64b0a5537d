// From the gate's configuration to a guard for each path.
import { readFileSync } from 'node:fs';
import { htdigest, htpasswd, verifiers } from '../../files/index.ts';
import { displayText } from '../../protocol/display-text.ts';
import { MUTUAL_ALGORITHMS, mutualAlgorithm } from '../../protocol/schemes/mutual/algorithms.ts';
import {
  type AuthOutcome,
  basic,
  createAuth,
  digest,
  mutual,
  redisStore,
  type ServerScheme,
  type Store,
} from '../../server/index.ts';
import type { NodeRequest } from '../../server/schemes/scheme.ts';
import { DEFAULT_ALGORITHM } from '../../server/schemes/verifier.ts';
import type { GateConfig, PathRule } from './config.ts';
import { createPathRules, repeatedPaths } from './paths.ts';

const log = (message: string) => console.error(`vestibule gate: ${message}`);
const onFault = ({ message }: { message: string }) => log(message);

function schemesOf({
  users,
  digestUsers,
  verifiers: verifierFile,
  realm,
  origin,
  certificate,
  ...config
}: GateConfig): ServerScheme<string>[] {
  function mutualScheme(path: string) {
    const algorithm = mutualAlgorithm(config.algorithm ?? DEFAULT_ALGORITHM);
    if (!algorithm) throw new Error(`--algorithm must be one of ${MUTUAL_ALGORITHMS.join(', ')}`);
    if (!origin) throw new Error('--verifiers needs --origin, the address at which users see the site');
    if (origin.startsWith('https:') && !certificate) throw new Error('An https --origin needs --certificate');
    const options = {
      origin,
      algorithm,
      path: ['/'],
      certificate: certificate ? readFileSync(certificate) : undefined,
    };
    return mutual(verifiers(path, { algorithm, onFault }), options);
  }
  // Behind nginx all challenges share one line. Chrome reads only the first of them, and stumbles over Mutual's
  // parameters after Digest's, but not after Basic's.
  const byBasic = ['basic', users, (path: string) => basic(htpasswd(path, { onFault }))] as const;
  const byDigest = [
    'digest',
    digestUsers,
    (path: string) => digest(htdigest(path, { realm, onFault }), { algorithms: ['MD5'] }),
  ] as const;
  const all = [
    ...(verifierFile ? [byBasic, byDigest] : [byDigest, byBasic]),
    ['mutual', verifierFile, mutualScheme] as const,
  ];

  const names =
    config.schemes?.map((name) => name.trim().toLowerCase()) ??
    all.flatMap(([name, path]) => (path ? name : []));
  if (names.length === 0) throw new Error('gate needs --users, --digest-users or --verifiers');
  return names.map((name) => {
    const [, path, create] = all.find(([each]) => each === name) ?? [];
    if (!create) throw new Error('--schemes must list some of basic, digest and mutual');
    if (!path)
      throw new Error(
        `${name} needs its file: --users for basic, --digest-users for digest, --verifiers for mutual`,
      );
    return create(path);
  });
}

async function connectRedis(url: string): Promise<Store> {
  if (!/^rediss?:\/\//.test(url) || !URL.canParse(url))
    throw new Error('--redis must be a redis:// or rediss:// address');
  const { createClient } = await import('@redis/client');
  // It keeps trying. Meanwhile every command fails at once, and each such request is logged.
  const client = createClient({ url, disableOfflineQueue: true, socket: { reconnectStrategy: 250 } }).on(
    'error',
    () => {},
  );
  await new Promise((resolve) => void client.once('error', resolve).connect().then(resolve, resolve));
  return redisStore((words) => client.sendCommand(words));
}

function report({ outcome, username, address, error }: AuthOutcome): void {
  if (outcome === 'unavailable')
    log(`${error?.message}${error?.cause instanceof Error ? `: ${error.cause.message}` : ''}`);
  // A name that was refused may be a password in the wrong field, so it is not logged.
  else if (outcome === 'refused' || outcome === 'limited') log(`${outcome} ${address}`);
  else if (outcome === 'forbidden') log(`${outcome} ${address} ${displayText(username ?? '', 64)}`);
}

/** Returns a function that gives the guard for a request's target. Undefined when that is no path. */
export async function createGuards(config: GateConfig) {
  const { realm, control, attempts = true, logoutPath, paths = [], optional } = config;
  const schemes = schemesOf(config);
  const store = config.redis === undefined ? undefined : await connectRedis(config.redis);
  const address = (request: unknown) => (request as NodeRequest).ip;
  const auth = createAuth({
    realm,
    schemes,
    store,
    control,
    attempts,
    address,
    onOutcome: report,
    format: 'text',
  });

  for (const path of repeatedPaths(paths)) log(`${path} has more than one rule. The strictest holds`);
  const guarded = (rule: PathRule, allow?: (user: string) => boolean) =>
    (rule.access ?? 'required') === 'required'
      ? auth.required({ control: rule.control, allow })
      : auth.optional({ control: rule.control });
  const prepared = (rule: PathRule) => ({ ...rule, guard: guarded(rule) });
  const fallback = prepared({ path: '/', access: optional ? 'optional' : 'required' });
  const rulesFor = createPathRules(paths.map(prepared), fallback);

  const pageOf = (path: string) => path.replace(/\?.*/s, '').replace(/\/$/, '');
  const logoutPage =
    logoutPath === undefined ? undefined : pageOf(new URL(logoutPath, 'http://gate').pathname);

  /** The logout page keeps the rules of its place. Only where there are none may a guest see it, to say goodbye. */
  function forLogout(rule: PathRule, others: PathRule[], target: string): PathRule | undefined {
    if (pageOf(target) !== logoutPage) return undefined;
    const isOpen = rule === fallback && others.length === 0 && logoutPage !== '' && !target.includes('?');
    return {
      ...rule,
      access: isOpen ? 'optional' : rule.access,
      control: { ...rule.control, logoutTimeout: 0 },
    };
  }

  return (target: string) => {
    const [strictest, ...others] = rulesFor(target) ?? [];
    if (!strictest) return undefined;
    const lists = [strictest, ...others].flatMap(({ users }) => (users ? [users] : []));
    const logout = forLogout(strictest, others, target);
    const allow = lists.length > 0 ? (user: string) => lists.every((list) => list.includes(user)) : undefined;
    const guard = logout || allow ? guarded(logout ?? strictest, allow) : strictest.guard;
    return { guard, offers: strictest.access !== 'public', user: auth.user };
  };
}
