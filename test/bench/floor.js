// Extensions that do the least that a job needs. What they cost is the browser's, not Vestibule's.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ALICE } from '../support/site.js';

const scratch = mkdtempSync(join(tmpdir(), 'vestibule-floor-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

/** What can be added to the floor. */
const additions = {
  rule: `chrome.declarativeNetRequest.updateSessionRules({ addRules: [{ id: 1,
    condition: { urlFilter: '|http://optional.test', resourceTypes: ['main_frame', 'image'] },
    action: { type: 'modifyHeaders', requestHeaders: [{ header: 'authorization', operation: 'set', value: '${ALICE}' }] } }] });`,
  signing: `chrome.webRequest.onBeforeSendHeaders.addListener(
    ({ requestHeaders }) => ({ requestHeaders: [...requestHeaders, { name: 'Authorization', value: '${ALICE}' }] }),
    { urls: ['http://optional.test/*'], types: ['main_frame', 'image'] }, ['blocking', 'requestHeaders']);`,
  responses: `chrome.webRequest.onHeadersReceived.addListener(() => ({}), { urls: ['http://optional.test/*'], types: ['image'] }, ['blocking', 'responseHeaders']);`,
  // With the floor's listener for challenges, this is what the Auto Auth extension registers.
  peer: `for (const event of ['onCompleted', 'onErrorOccurred']) chrome.webRequest[event].addListener(() => {}, { urls: ['<all_urls>'] });`,
};

/** The floor: empty listeners for challenges and for documents. Gives its folder. */
export function floorExtension(build, { add = [] } = {}) {
  const folder = mkdtempSync(join(scratch, build));
  const firefox = build === 'firefox';
  const manifest = {
    manifest_version: 3,
    name: 'floor',
    version: '1',
    permissions: [
      'webRequest',
      firefox ? 'webRequestBlocking' : 'webRequestAuthProvider',
      ...(add.includes('rule') ? ['declarativeNetRequestWithHostAccess'] : []),
    ],
    host_permissions: ['<all_urls>'],
    background: firefox ? { scripts: ['floor.js'] } : { service_worker: 'floor.js' },
  };
  writeFileSync(join(folder, 'manifest.json'), JSON.stringify(manifest));
  writeFileSync(
    join(folder, 'floor.js'),
    `chrome.webRequest.onAuthRequired.addListener((details, answer) => answer?.({}), { urls: ['<all_urls>'] }, ['${firefox ? 'blocking' : 'asyncBlocking'}']);
     ${add.includes('peer') ? '' : `chrome.webRequest.onHeadersReceived.addListener(() => {}, { urls: ['<all_urls>'], types: ['main_frame'] }, ['responseHeaders']);`}
     ${add.map((name) => additions[name]).join('\n')}`,
  );
  return folder;
}
