import { useState } from 'preact/hooks';
import browser from 'webextension-polyfill';
import { AccessNote } from './access-note.tsx';
import { useLive } from './hooks.ts';
import { Icon } from './icon.tsx';
import { mount } from './mount.ts';
import { send } from './send.ts';
import { t } from './text.ts';
import './options/options.css';

/** The shortcut that the browser really gave the button, which may be none. */
const loadShortcut = async () =>
  (await browser.commands?.getAll())?.find(({ name }) => name === '_execute_action')?.shortcut;

const loadMode = async () =>
  (await send('policy')).defaults.mode === undefined && (await send('settings')).defaults.mode;

/** Until the user chooses, the browser's dialog stays. A policy's choice leaves nothing to ask. */
function WhoAsks() {
  const [mode] = useLive(loadMode);
  const [chosen, setChosen] = useState(false);
  if (!mode) return null;
  return (
    <fieldset class="card stack" aria-labelledby="who-asks">
      <h2 id="who-asks">{t('welcomeWhoAsks')}</h2>
      {(['vestibule', 'auto'] as const).map((each) => (
        <label key={each} class="check choice">
          <input
            type="radio"
            name="mode"
            value={each}
            checked={mode === each && (chosen || each === 'vestibule')}
            onChange={() => send('changeSettings', { mode: each }).then(() => setChosen(true))}
          />
          <span>
            <strong>{t(`asker_${each}`)}</strong>
            <small>{t(`hint_${each}`)}</small>
          </span>
        </label>
      ))}
    </fieldset>
  );
}

function Welcome() {
  const [shortcut] = useLive(loadShortcut, 'none');
  return (
    <div class="options welcome">
      <header class="row">
        <img src="/icons/closed-48.png" alt="" width="32" height="32" />
        <h1>{t('welcomeTitle')}</h1>
      </header>
      <main class="stack">
        <AccessNote text={t('welcomeAccess')} />
        <WhoAsks />
        <section class="card stack">
          <h2>{t('welcomeChanges')}</h2>
          <ul>
            <li>{t('welcomeLogout')}</li>
            <li>{t('welcomeSaved')}</li>
            <li>{t('welcomeGuest')}</li>
          </ul>
          <h2>{t('welcomeStays')}</h2>
          <ul>
            {__BUILD__ !== 'firefox' && <li>{t('welcomeEarlier')}</li>}
            <li>{t('welcomePrivacy')}</li>
          </ul>
        </section>
        <section class="card stack">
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
        </section>
        <section class="card stack">
          <h2>{t('welcomeImport')}</h2>
          <p class="quiet">{t('importIntro')}</p>
          <a class="button file" href="options.html#importAndExport">
            {t('welcomeImportButton')}
          </a>
        </section>
      </main>
    </div>
  );
}

mount('welcomeTitle', <Welcome />);
