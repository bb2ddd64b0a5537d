#!/usr/bin/env node
import { parseArgs } from 'node:util';
import { version } from '../../../package.json';
import { isValidScope } from '../../protocol/schemes/mutual/auth-scope.ts';
import { gate } from '../gate/gate.ts';
import { flagLines } from '../gate/settings/flags.ts';
import { GATE_PORT } from '../gate/settings/schema.ts';
import { algorithmNamed, createVerifier, DEFAULT_ALGORITHM } from '../server/schemes/verifier.ts';
import { check } from './check.ts';
import { DEMO_LOGIN } from './demo/layout.ts';
import { serveDemo } from './demo/serve.ts';
import { askPassword } from './password.ts';
import { user } from './user.ts';

const DEMO_PORT = 8053;

const HELP = `Usage:
  vestibule demo [--port N]
      Serves the demo site on 127.0.0.1, port ${DEMO_PORT} or any free one.
  vestibule check URL [--json] [--user NAME]
      Says what a client does with the URL's authentication headers, and what is wrong with them.
      With --user it asks for a password and checks the member's response too.
  vestibule verifier --user NAME --realm REALM --scope SCOPE [--algorithm NAME]
      Asks for a password and prints its Mutual verifier. SCOPE is the site's origin, unless the
      server sets another authScope. The default algorithm is ${DEFAULT_ALGORITHM}.
  vestibule gate --users FILE --realm REALM --upstream URL [--optional] [--config FILE] [--check] [...]
      Puts a login in front of the app at URL, on 127.0.0.1, port ${GATE_PORT}. --static DIR serves a folder
      instead, and unix:PATH names a socket. With --optional, guests may read.
      With no app and no folder, it answers nginx's auth_request and Caddy's forward_auth.
      --check only checks the settings. SIGHUP reloads them, and SIGTERM lets requests finish.
      Visitors log in at /.login and out at /.logout. --verifiers needs --origin.
      ${flagLines().join('\n      ')}
  vestibule user add|passwd|remove NAME --users FILE
  vestibule user list --users FILE
      Changes an account in each of the gate's files, named by the gate's flags or by --config.
      The password is asked for, or is the first line of standard input.
  vestibule --version

Exit codes: 0 fine, 1 check found errors, 2 the command could not run.`;

const text = { type: 'string' } as const;

const commands: Record<string, (args: string[]) => Promise<number>> = {
  async demo(args) {
    const { port } = parseArgs({ args, options: { port: text } }).values;
    if (port !== undefined && (!/^\d+$/.test(port) || Number(port) > 65535))
      throw new Error('--port must be a number from 0 to 65535');
    const { origin } = await (port === undefined
      ? serveDemo(DEMO_PORT).catch(() => serveDemo(0))
      : serveDemo(Number(port)));
    console.log(
      `The demo is at ${origin}/\nLog in as ${DEMO_LOGIN.username} with the password ${DEMO_LOGIN.password}. Ctrl+C stops it.`,
    );
    return 0;
  },

  async check(args) {
    const { values, positionals } = parseArgs({
      args,
      allowPositionals: true,
      options: { json: { type: 'boolean' }, user: text },
    });
    try {
      if (positionals.length !== 1) throw new Error('check needs one URL');
      return (await check(positionals[0] ?? '', values)) ? 0 : 1;
    } catch (error) {
      if (values.json) console.log(JSON.stringify({ ok: false, error: (error as Error).message }));
      throw error;
    }
  },

  gate,

  async user(args) {
    const output = await user(args);
    if (output) console.log(output);
    return 0;
  },

  async verifier(args) {
    const { values } = parseArgs({
      args,
      options: { user: text, realm: text, scope: text, algorithm: text },
    });
    const { user: username, realm, scope: authScope } = values;
    if (username === undefined || realm === undefined || !authScope)
      throw new Error('verifier needs --user, --realm and --scope');
    const algorithm = algorithmNamed(values.algorithm);
    const site = authScope.includes('://') ? authScope : `http://${authScope.replace(/^\*\./, '')}`;
    if (!URL.canParse(site) || !isValidScope(authScope, site)) {
      throw new Error(
        '--scope must be, in lower case, an origin with no path, a host, or *. and a domain that is no public suffix',
      );
    }
    console.log(
      await createVerifier({
        username,
        password: await askPassword({ twice: true }),
        realm,
        authScope,
        algorithm,
      }),
    );
    return 0;
  },
};

const [name = '', ...args] = process.argv.slice(2);
try {
  if ([name, ...args].some((word) => word === '--help' || word === '-h') || name === 'help')
    console.log(HELP);
  else if (name === '--version' || name === '-v') console.log(version);
  else if (Object.hasOwn(commands, name)) process.exitCode = await commands[name]?.(args);
  else throw new Error(`${name ? `There is no command "${name}"` : 'Name a command'}.\n\n${HELP}`);
} catch (error) {
  console.error(`vestibule: ${(error as Error).message}`);
  // A gate that failed to start may still hold a connection to Redis.
  process.stdout.write('', () => process.exit(2));
}
