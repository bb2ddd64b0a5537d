import { useRef } from 'preact/hooks';
import type { Settings, SiteSettings } from '../../session/settings.ts';
import { ASKERS } from '../../session/settings.ts';
import { readSite } from '../../vault/matching/address.ts';
import { settingsByPattern } from '../../vault/matching/site-settings.ts';
import type { Policy } from '../../vault/policy.ts';
import { Address, Note } from '../controls.tsx';
import { Check, Choice, Field, Form, submitting } from '../fields.tsx';
import { useAction, useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { minuteOptions } from './minutes.ts';

const loadSettings = () => send('settings');
/** Firefox tells no extension that the screen has locked. */
const seesLock = __BUILD__ !== 'firefox';

function SiteFields({
  own,
  usual,
  managed,
  onChange,
}: {
  own: SiteSettings;
  /** Who asks once Vestibule is turned on again, if it has been off since this page opened. */
  usual: SiteSettings['mode'];
  /** What a policy sets, and the user cannot change. */
  managed: Partial<SiteSettings>;
  onChange(changes: Partial<SiteSettings>): unknown;
}) {
  const value = { ...own, ...managed };
  const lastMode = useRef<SiteSettings['mode']>(undefined);
  if (own.mode !== 'off') lastMode.current = own.mode;
  return (
    <>
      <div class="columns">
        {value.mode !== 'off' && (
          <Choice
            name="mode"
            label={t('mode')}
            value={value.mode === 'vestibule' ? 'vestibule' : 'auto'}
            disabled={'mode' in managed}
            options={ASKERS.map((mode) => [mode, t(`asker_${mode}`)])}
            onChange={(mode) => onChange({ mode })}
          />
        )}
        <Choice
          name="idle"
          label={t('idleLogout')}
          value={value.idleMinutes}
          disabled={'idleMinutes' in managed}
          options={minuteOptions(value.idleMinutes)}
          onChange={(idleMinutes) => onChange({ idleMinutes })}
        />
      </div>
      <div>
        {(value.mode === 'auto' || value.mode === 'browser') && (
          <Check
            name="always"
            label={t('browserAlways')}
            disabled={'mode' in managed}
            checked={value.mode === 'browser'}
            onChange={(always) => onChange({ mode: always ? 'browser' : 'auto' })}
          />
        )}
        {seesLock && (
          <Check
            name="lock"
            label={t('logOutOnLock')}
            disabled={'logOutOnLock' in managed}
            checked={value.logOutOnLock}
            onChange={(logOutOnLock) => onChange({ logOutOnLock })}
          />
        )}
        <Check
          name="clearCookies"
          label={t('clearCookiesOnSwitch')}
          disabled={'clearCookiesOnSwitch' in managed}
          checked={value.clearCookiesOnSwitch ?? false}
          onChange={(clearCookiesOnSwitch) => onChange({ clearCookiesOnSwitch })}
        />
        <Check
          name="off"
          label={t('turnOff')}
          disabled={'mode' in managed}
          checked={value.mode === 'off'}
          onChange={(off) => onChange({ mode: off ? 'off' : (lastMode.current ?? usual) })}
        />
      </div>
      {Object.keys(managed).length > 0 && <small>{t('managedSettings')}</small>}
    </>
  );
}

export function SettingsForm({ policy }: { policy: Pick<Policy, 'defaults' | 'sites'> }) {
  const [settings, refresh] = useLive(loadSettings);
  const { error, run, fail } = useAction();
  if (!settings) return null;
  const { defaults, sites } = settings;
  const usual = defaults.mode === 'off' ? 'auto' : defaults.mode;
  const save = (changes: Partial<Settings>) =>
    run(() => send('saveSettings', { ...settings, ...changes }).then(refresh));
  const change = (changes: Partial<SiteSettings>, origin = '') =>
    run(() => send('changeSettings', changes, origin).then(refresh));
  const [ownAt, managedAt] = [settingsByPattern(sites), settingsByPattern(policy.sites)];
  const removeSite = (origin: string) =>
    save({ sites: Object.fromEntries(Object.entries(sites).filter(([each]) => each !== origin)) });
  const addSite = submitting((field, form) => {
    const address = readSite(field('site'));
    return typeof address === 'string'
      ? fail(t(`row_${address}`))
      : change({}, address.origin).then(() => form.reset());
  });

  return (
    <>
      <section class="card stack">
        <h2>{t('allSites')}</h2>
        <SiteFields own={defaults} usual={usual} managed={policy.defaults} onChange={change} />
        <small>{t('modeHint')}</small>
      </section>
      <section class="card stack">
        <h2>{t('siteSettings')}</h2>
        <Form class="row bottom" onSubmit={addSite}>
          <Field name="site" label={t('addressOrPattern')} />
          <button type="submit">{t('addSite')}</button>
        </Form>
        {error && <Note tone="error">{error}</Note>}
        {Object.keys({ ...sites, ...policy.sites })
          .sort()
          .map((origin) => (
            <fieldset key={origin} class="site stack" aria-label={origin}>
              <div class="row">
                <h3 class="grow">
                  <Address text={origin} />
                </h3>
                {origin in sites && (
                  <button type="button" class="link" onClick={() => removeSite(origin)}>
                    {t('removeSite')}
                  </button>
                )}
              </div>
              <SiteFields
                own={{ ...defaults, ...ownAt(origin) }}
                usual={usual}
                managed={{ ...policy.defaults, ...managedAt(origin) }}
                onChange={(changes) => change(changes, origin)}
              />
            </fieldset>
          ))}
      </section>
    </>
  );
}
