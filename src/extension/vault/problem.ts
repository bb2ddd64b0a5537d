export type VaultProblemCode =
  | 'locked'
  | 'unreadable'
  | 'wrongPassphrase'
  | 'wrongPasskey'
  | 'passkeyFailed'
  | 'noPrf'
  | 'needsProtection'
  | 'invalidEntry'
  | 'tooLong'
  | 'tooMany'
  | 'savingForbidden'
  | 'storageFull'
  | 'newerFormat'
  | 'tooLarge'
  | 'emptyFile'
  | 'notText'
  | 'badJson'
  | 'badCsv'
  | 'unknownFormat'
  | 'encryptedExport'
  | 'needsPassphrase'
  | 'syncForbidden'
  | 'syncAddress'
  | 'syncNeedsHttps'
  | 'syncSamePassphrase'
  | 'syncOffline'
  | 'syncOfflineHttp'
  | 'syncSlow'
  | 'syncBusy'
  | 'syncLogin'
  | 'syncScheme'
  | 'syncDenied'
  | 'syncNoWebdav'
  | 'syncRedirect'
  | 'syncFull'
  | 'syncServer'
  | 'syncNotKept'
  | 'syncDamaged'
  | 'syncForeign'
  | 'syncReplaced'
  | 'syncMissing'
  | 'syncNewer';

/** A failure that the user can act on. `where` is a row or line, never content. */
export class VaultProblem extends Error {
  readonly code: VaultProblemCode;
  readonly where?: number;

  constructor(code: VaultProblemCode, where?: number) {
    super(where === undefined ? code : `${code} at ${where}`);
    this.code = code;
    this.where = where;
  }
}
