import { MODES, type Settings, type SiteSettings } from '../../session/settings.ts';
import { readPattern } from '../../vault/address.ts';
import type { Policy } from '../../vault/policy.ts';
import { Address, Check, Choice, Field, Note, submitting } from '../controls.tsx';
import { useAction, useLive } from '../hooks.ts';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { minuteOptions } from './minutes.ts';
import { loadSuffixes } from './suffixes.ts';

const loadSettings = () => send('settings');
const seesLock = __BUILD__ !== 'firefox';

function SiteFields({
  own,
  managed,
  onChange,
}: {
  own: SiteSettings;
  /** What a policy sets, and the user cannot change. */
  managed: Partial<SiteSettings>;
  onChange(changes: Partial<SiteSettings>): void;
}) {
  const value = { ...own, ...managed };
  return (
    <>
      <div class="columns">
        <Choice
          name="mode"
          label={t('mode')}
          value={value.mode}
          disabled={'mode' in managed}
          options={MODES.map((mode) => [mode, t(`mode_${mode}`)])}
          onChange={(mode) => onChange({ mode })}
        />
        <Choice
          name="idle"
          label={t('idleLogout')}
          value={value.idleMinutes}
          disabled={'idleMinutes' in managed}
          options={minuteOptions(value.idleMinutes)}
          onChange={(idleMinutes) => onChange({ idleMinutes })}
        />
      </div>
      <Check
        name="lock"
        label={t(seesLock ? 'logOutOnLock' : 'logOutOnLockMissing')}
        disabled={!seesLock || 'logOutOnLock' in managed}
        checked={value.logOutOnLock}
        onChange={(logOutOnLock) => onChange({ logOutOnLock })}
      />
      <Check
        name="clearCookies"
        label={t('clearCookiesOnSwitch')}
        disabled={'clearCookiesOnSwitch' in managed}
        checked={value.clearCookiesOnSwitch ?? false}
        onChange={(clearCookiesOnSwitch) => onChange({ clearCookiesOnSwitch })}
      />
      {Object.keys(managed).length > 0 && <small>{t('managedSettings')}</small>}
    </>
  );
}

export function SettingsForm({ policy }: { policy: Pick<Policy, 'defaults' | 'sites'> }) {
  const [settings, refresh] = useLive(loadSettings);
  const { error, run, fail } = useAction();
  if (!settings) return null;
  const { defaults, sites } = settings;
  const save = (changes: Partial<Settings>) =>
    run(() => send('saveSettings', { ...settings, ...changes }).then(refresh));
  const saveSite = (origin: string, changes: Partial<SiteSettings>) =>
    save({ sites: { ...sites, [origin]: { ...sites[origin], ...changes } } });
  const removeSite = (origin: string) =>
    save({ sites: Object.fromEntries(Object.entries(sites).filter(([each]) => each !== origin)) });
  const addSite = submitting(async (field, form) => {
    const address = readPattern(field('site'), await loadSuffixes());
    return typeof address === 'string'
      ? fail(t(`row_${address}`))
      : saveSite(address.origin, {}).then(() => form.reset());
  });

  return (
    <>
      <section class="card stack">
        <h2>{t('allSites')}</h2>
        <SiteFields
          own={defaults}
          managed={policy.defaults}
          onChange={(changes) => save({ defaults: { ...defaults, ...changes } })}
        />
        <small>{t('modeHint')}</small>
      </section>
      <section class="card stack">
        <h2>{t('siteSettings')}</h2>
        <form class="row bottom" onSubmit={addSite}>
          <Field name="site" label={t('addressOrPattern')} />
          <button type="submit">{t('addSite')}</button>
        </form>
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
                own={{ ...defaults, ...sites[origin] }}
                managed={{ ...policy.defaults, ...policy.sites[origin] }}
                onChange={(changes) => saveSite(origin, changes)}
              />
            </fieldset>
          ))}
      </section>
    </>
  );
}
