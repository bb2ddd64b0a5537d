import browser from 'webextension-polyfill';
import { Note } from '../controls.tsx';
import { useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';

/** Chrome takes an unpacked extension's id from its folder, so another folder starts with an empty list. */
const mayBeAnotherFolder = async () =>
  __BUILD__ !== 'firefox' &&
  (await browser.management.getSelf()).installType === 'development' &&
  (await send('tombstones')).length === 0;

export function NoEntries() {
  const [hintsAtFolder] = useLive(mayBeAnotherFolder);
  return (
    <>
      <p class="quiet">{t('noEntries')}</p>
      {hintsAtFolder && <Note>{t('otherFolder')}</Note>}
    </>
  );
}
