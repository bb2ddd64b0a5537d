// This profile's key. IndexedDB is the one store that can hold a key that no script can read out.
import { createTurns } from '../../../protocol/turns.ts';

const DATABASE = 'vestibule';

const outcome = <T>(request: IDBRequest<T>) =>
  new Promise<T>((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function loadOrMake(): Promise<CryptoKey> {
  const opening = indexedDB.open(DATABASE, 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore('keys');
  const database = await outcome(opening);
  try {
    const stored: CryptoKey | undefined = await outcome(
      database.transaction('keys').objectStore('keys').get('device'),
    );
    if (stored) return stored;
    const key = await crypto.subtle.generateKey({ name: 'AES-GCM', length: 256 }, false, [
      'encrypt',
      'decrypt',
    ]);
    // The key is on disk before anything is encrypted with it, and `add` never replaces one.
    const transaction = database.transaction('keys', 'readwrite', { durability: 'strict' });
    transaction.objectStore('keys').add(key, 'device');
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    return key;
  } finally {
    database.close();
  }
}

// Calls take turns, or two that find no key would each make one.
const inTurn = createTurns();

export const deviceKey = inTurn(loadOrMake);

/** A deleted record lingers in a database's files, so the whole database goes. In Chrome even that lingers. */
export const dropDeviceKey = inTurn(async () => {
  await outcome(indexedDB.deleteDatabase(DATABASE));
  if (__BUILD__ !== 'firefox')
    await chrome.browsingData.remove(
      { origins: [location.origin], originTypes: { extension: true } },
      { indexedDB: true },
    );
});
