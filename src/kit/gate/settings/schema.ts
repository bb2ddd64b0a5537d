// The gate's settings. This schema gives their type, their flags, the help's list of flags, and the checks of each value.
import { METHODS } from 'node:http';
import * as v from 'valibot';
import { serializeControl } from '../../../protocol/control.ts';
import { readOrigins } from '../../server/cross-origin.ts';
import { WEBSOCKET } from '../methods.ts';
import { isReserved } from '../proxy/headers.ts';

export const GATE_PORT = 8054;
const MAX_SECONDS = 86_400;

/** From the loosest to the strictest. */
export const ACCESS = ['bypass', 'public', 'optional', 'required'] as const;

/** Stands for the setting's flag in a message. */
export const FLAG = '<flag>';

/** What people write for a wildcard, a parameter, a query or a list. As part of a rule it would match nothing. */
const NO_PATH = /[*?#{}<>\\\p{Cc}]|\/:|[$\s]$|[\s,|]\/|\/\/|\/\.\.?(\/|$)/u;

function notPlain({ input: path }: { input: string }): string {
  const plain = path.slice(0, path.search(NO_PATH) + 1).replace(/\/[^/]*$/, '') || '/';
  return `${JSON.stringify(path).slice(1, -1)} is not a plain path. A rule covers all below its path, so write ${plain} or a longer one. Percent-encode a character that is really part of it`;
}

/** A check that passes unless the library's own reader of the value throws. */
const readableBy = <Value>(read: (value: Value) => unknown) =>
  v.rawCheck<Value>(({ dataset, addIssue }) => {
    try {
      if (dataset.typed) read(dataset.value);
    } catch (error) {
      addIssue({ message: (error as Error).message.replace(/^createAuth: /, '') });
    }
  });

const urlPath = (subject: string) =>
  v.pipe(
    v.string(),
    v.startsWith('/', `${subject} must start with /`),
    v.check((path) => !NO_PATH.test(path), notPlain),
  );

/** In the configuration file, such a path is relative to that file. */
export const filePath = v.string();
const list = v.array(v.string());
const seconds = v.pipe(
  v.number(),
  v.check((value) => value > 0 && value <= MAX_SECONDS, `${FLAG} must be from 1 to ${MAX_SECONDS} seconds`),
);

const parameter = <Value>(name: string, type: v.GenericSchema<Value>) =>
  v.pipe(
    type,
    readableBy((value) => serializeControl({ scheme: 'Basic', realm: '' }, { [name]: value })),
  );

/** The parameters of Authentication-Control. Each is a flag too. */
export const CONTROL = {
  authStyle: parameter('authStyle', v.string() as v.GenericSchema<'modal' | 'non-modal'>),
  logoutTimeout: parameter('logoutTimeout', v.number()),
  locationWhenLogout: parameter('locationWhenLogout', v.string()),
  locationWhenUnauthenticated: parameter('locationWhenUnauthenticated', v.string()),
  username: parameter('username', v.string()),
  noAuth: parameter('noAuth', v.boolean()),
};

/** The settings that are flags too, under the help's headings. */
export const GROUPS = {
  Accounts: {
    realm: v.pipe(v.string(), v.regex(/^\P{Cc}*$/u, 'The realm cannot hold a control character')),
    users: filePath,
    digestUsers: filePath,
    verifiers: filePath,
    origin: v.string(),
    schemes: list,
    algorithm: v.string(),
  },
  Network: {
    port: v.pipe(
      v.number(),
      v.check(
        (port) => Number.isInteger(port) && port >= 0 && port <= 65535,
        `${FLAG} must be a number from 0 to 65535`,
      ),
    ),
    host: v.string(),
    certificate: filePath,
    key: filePath,
    trustedProxies: list,
    trustedOrigins: v.array(
      v.pipe(
        v.string(),
        readableBy((origin) => readOrigins([origin])),
      ),
    ),
    redis: v.pipe(
      v.string(),
      v.check(
        (url) => /^rediss?:\/\//.test(url) && URL.canParse(url),
        `${FLAG} must be a redis:// or rediss:// address`,
      ),
    ),
  },
  'The app': {
    upstream: v.string(),
    static: filePath,
    rewriteHost: v.boolean(),
    userHeader: v.pipe(
      v.string(),
      v.check(
        (name) => /^[\w-]+$/.test(name) && !isReserved(name),
        `${FLAG} must be a header name with no other use, such as X-WebAuth-User`,
      ),
    ),
    upstreamTimeout: seconds,
    allowPreflight: v.boolean(),
    allowOutsideLinks: v.boolean(),
  },
  Visitors: { optional: v.boolean(), loginPath: urlPath(FLAG), logoutPath: urlPath(FLAG), pages: filePath },
  Service: { healthPath: urlPath(FLAG), drainTimeout: seconds },
};

const { Accounts, Network, 'The app': App, Visitors, Service } = GROUPS;
export const FLAT = { ...Accounts, ...Network, ...App, ...Visitors, ...Service };

const someOf = <Entries extends v.ObjectEntries>(entries: Entries) => v.partial(v.strictObject(entries));
const control = someOf(CONTROL);

const ruleSchema = v.pipe(
  v.strictObject({
    path: urlPath('Each path'),
    access: v.optional(v.string() as v.GenericSchema<(typeof ACCESS)[number]>),
    /** The rule holds for these methods alone, and its `access` is what a guest has with them. */
    methods: v.optional(
      v.pipe(
        list,
        v.check(
          (names) => names.length > 0 && names.every((name) => name === WEBSOCKET || METHODS.includes(name)),
          `methods must list HTTP methods in capitals, such as POST, or ${WEBSOCKET}`,
        ),
      ),
    ),
    /** Only these members may pass. */
    users: v.optional(list),
    control: v.optional(control),
  }),
  v.forward(
    v.check(
      ({ access = 'required' }) => ACCESS.includes(access),
      ({ input }) => `The access of ${input.path} must be public, optional, required or bypass`,
    ),
    ['access'],
  ),
  v.forward(
    v.check(
      ({ users, access = 'required' }) => !users || access === 'required',
      ({ input }) => `${input.path} lists users, so its access must be required`,
    ),
    ['users'],
  ),
);

const limit = (name: string) => v.pipe(v.number(), v.gtValue(0, `attempts.${name} must be a number above 0`));
const limits = someOf({
  perAccount: limit('perAccount'),
  perAddress: limit('perAddress'),
  seconds: limit('seconds'),
});

export const settingsSchema = someOf({
  ...FLAT,
  control,
  paths: v.array(ruleSchema),
  attempts: v.lazy((given) => (given === false ? v.literal(false) : limits)),
});

export type PathRule = v.InferOutput<typeof ruleSchema>;
/** `file` is where the settings were read from. */
export type GateSettings = v.InferOutput<typeof settingsSchema> & { file?: string };
export type GateConfig = GateSettings & { realm: string };

/** Whether visitors reach the gate itself, and not a proxy that asks it. */
export const standsInFront = (config: GateSettings): boolean =>
  (config.upstream ?? config.static) !== undefined;
