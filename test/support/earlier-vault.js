/** Runs in one of the extension's pages. Writes a vault of format 3 under the profile's device key. */
async function write(json) {
  const outcome = (request) =>
    new Promise((resolve) => request.addEventListener('success', () => resolve(request.result)));
  const database = await outcome(indexedDB.open('vestibule'));
  const key = await outcome(database.transaction('keys').objectStore('keys').get('device'));
  database.close();
  const iv = crypto.getRandomValues(new Uint8Array(12));
  const [additionalData, plain] = ['vestibule-logins 3', json].map((text) => new TextEncoder().encode(text));
  const data = new Uint8Array(
    await crypto.subtle.encrypt({ name: 'AES-GCM', iv, additionalData }, key, plain),
  );
  const sealed = { iv: iv.toBase64(), data: data.toBase64() };
  await chrome.storage.local.set({
    vault: { format: 'vestibule-logins', version: 3, protection: { kind: 'device' }, ...sealed },
  });
}

/** Leaves the profile as a release that asked for no passphrase did. */
export async function storeEarlierVault(user, contents) {
  await user.emptyVault();
  await user.control.evaluate(write, JSON.stringify(contents));
  await user.stopBackground();
}
