import type { ComponentChild } from 'preact';
import browser from 'webextension-polyfill';
import { useLive } from '../hooks.ts';
import { Icon } from '../icon.tsx';
import { t } from '../text.ts';

/** The shortcut that the browser really gave the button, which may be none. */
const loadShortcut = async () =>
  (await browser.commands?.getAll())?.find(({ name }) => name === '_execute_action')?.shortcut;

/** Where the toolbar button is, and for whoever keeps a password manager, how the two work together. */
export function Pin({
  hasManager,
  back,
  onNext,
}: {
  hasManager: boolean;
  back: ComponentChild;
  onNext?(): void;
}) {
  const [shortcut] = useLive(loadShortcut, 'none');
  return (
    <>
      {hasManager && (
        <>
          <h2>{t('recipeTitle')}</h2>
          <ol>
            <li>{t('recipeLogIn')}</li>
            <li>{t('recipeLogOut')}</li>
            <li>{t('recipeAgain', t('handBack'))}</li>
          </ol>
        </>
      )}
      <h2>{t('welcomePin')}</h2>
      <div class="toolbar-sketch" aria-hidden="true">
        <span class="grow" />
        <img src="/icons/closed-32.png" alt="" width="16" height="16" />
        <Icon name="puzzle" />
      </div>
      <p>{t(__BUILD__ === 'firefox' ? 'welcomePinFirefox' : 'welcomePinChrome')}</p>
      {shortcut && (
        <p>
          {t('welcomeShortcut')} <kbd>{shortcut}</kbd>
        </p>
      )}
      {__BUILD__ !== 'firefox' && <small>{t('welcomeEarlier')}</small>}
      <div class="row end">
        {back}
        {onNext && (
          <button type="button" class="primary" onClick={onNext}>
            {t('continue')}
          </button>
        )}
      </div>
    </>
  );
}
