export interface Storage {
  get(keys: string | string[] | null): Promise<Record<string, unknown>>;
  set(items: Record<string, unknown>): Promise<void>;
  remove(keys: string | string[]): Promise<void>;
}

export interface VaultPlatform {
  lasting: Storage;
  /** Memory only. */
  session: Storage;
  /** The non-extractable key of this profile, made on first use. */
  deviceKey(): Promise<CryptoKey>;
  /** Erases that key from the profile's files. The next use makes another. */
  dropDeviceKey(): Promise<void>;
  now(): number;
  /** Asks for a call of `status` at this time. */
  wakeAt(time: number): void;
  /** Hears that the list of entries is another now. */
  changed(): void;
  /** Hears that the user changed the entries, or unlocked them. */
  touched(): void;
  /** Hears that the key that unlocked the vault is gone, by the user's wish or because its time is up. */
  locked(): unknown;
  /** Hears of an error that the vault has got over. */
  failed(where: string, error: unknown): void;
}
