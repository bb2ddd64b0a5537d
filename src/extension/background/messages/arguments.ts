// The arguments of each message. A message whose arguments have another shape is refused before its handler runs.
import * as v from 'valibot';
import { settingsSchema, siteSettingsSchema } from '../../session/index.ts';
import { allSettingsSchema } from '../../vault/export.ts';
import { draftSchema, editSchema } from '../../vault/schemas.ts';
import { passkeySchema } from '../../vault/storage/keys.ts';
import { autoLockSchema } from '../../vault/storage/unlocked-key.ts';
import { syncFormSchema } from '../../vault/sync/join.ts';
import type { Handlers } from './handlers.ts';

const text = v.string();
const flag = v.boolean();
const tabId = v.pipe(v.number(), v.integer());
const no = v.literal(false);
const identity = v.object({ username: text, password: text });
const remember = v.object({ automatic: flag, updates: v.optional(text) });

/** Chrome passes an undefined argument as null. */
const maybe = <Schema extends v.GenericSchema>(schema: Schema) =>
  v.pipe(
    v.nullish(schema),
    v.transform((value) => value ?? undefined),
  );

const args = <const Items extends v.TupleItems>(...items: Items) => v.strictTuple(items);
const none = args();

export const ARGUMENTS: { [Name in keyof Handlers]: v.GenericSchema<unknown, Parameters<Handlers[Name]>> } = {
  tabPanel: args(tabId),
  frontPanel: none,
  promptPanel: args(text, tabId),

  logIn: args(tabId, text, identity, v.union([remember, no])),
  logInSaved: args(tabId, text, text, maybe(flag)),
  logInBorrowed: args(tabId, text, text, flag),
  dismissMiss: args(text, text),
  lend: args(tabId, text, text, text),
  lendNew: args(tabId, text, text, identity, maybe(text)),
  endLoan: args(tabId, text),
  hearAllCalls: args(tabId),
  clearSite: args(tabId),
  handBack: args(tabId, text),
  cancelPrompt: args(text),
  keepDraft: args(text, v.record(text, text)),
  dropDraft: none,
  mend: args(tabId, text),
  saveFor: args(text, v.union([identity, no]), flag, tabId),
  toCopy: args(tabId, v.picklist(['password', 'curl'])),
  logOut: v.tupleWithRest([text], text),
  logOutOfEverything: none,
  logOutByCookie: args(tabId),
  clearCopy: args(text),
  closePrivateWindows: none,

  vaultStatus: none,
  entriesSince: args(maybe(text)),
  tombstones: none,
  conflicts: none,
  deletedEntries: none,
  earlierOf: args(text),
  dropDamaged: none,
  editEntries: args(editSchema),
  addEntry: args(text, v.pick(draftSchema, ['kind', 'username', 'password', 'automatic', 'unasked']), tabId),
  findEntries: args(text, maybe(v.object({ tabId, key: text }))),
  openSite: args(text),
  savedPassword: args(text),
  exported: args(maybe(v.array(text))),
  replaceSettings: args(allSettingsSchema),

  unlock: args(text, maybe(tabId)),
  unlockByPasskey: args(text, maybe(tabId)),
  lock: none,
  setPassphrase: args(text, maybe(text), maybe(v.object({ ...passkeySchema.entries, secret: text }))),
  declineProtection: none,
  setAutoLock: args(autoLockSchema),
  waitingLogins: none,
  saveWaiting: none,
  dropWaiting: none,
  showVaultWindow: args(maybe(tabId)),
  setVaultAside: none,
  vaultsAside: none,
  bringBack: args(v.number(), text),

  syncState: none,
  previewSync: args(syncFormSchema),
  turnSyncOn: args(syncFormSchema, flag),
  turnSyncOff: none,
  syncNow: none,
  setSyncPassword: args(text),
  changeSyncPassphrase: args(text),
  enterSyncPassphrase: args(text),
  setSyncFileAside: none,

  exchanges: args(tabId),
  clearExchanges: args(tabId),
  failures: none,
  pageFailed: args(text, v.object({ kind: text, frames: v.array(text) })),
  settings: none,
  hasDamagedSettings: none,
  saveSettings: args(settingsSchema),
  changeSettings: args(v.partial(siteSettingsSchema), maybe(text)),
  policy: none,
};
