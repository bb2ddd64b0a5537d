// The first-run page: one step at a time, to a first saved login or an import.
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { AccessNote } from './access-note.tsx';
import { useLive } from './hooks.ts';
import { mount } from './mount.ts';
import { FirstSave } from './options/first-save.tsx';
import { send } from './send.ts';
import { t } from './text.ts';
import { FirstLogin } from './welcome/first-login.tsx';
import { Pin } from './welcome/pin.tsx';
import { type Asker, WhoAsks } from './welcome/who-asks.tsx';
import './options/options.css';

const loadPolicy = () => send('policy');

function Welcome() {
  const [policy] = useLive(loadPolicy, 'managed');
  const [at, goTo] = useState(0);
  const [asker, setAsker] = useState<Asker>('vestibule');
  const card = useRef<HTMLElement>(null);
  // Each step opens with the focus on what it needs next.
  useLayoutEffect(
    () => card.current?.querySelector<HTMLElement>('.field input, .primary')?.focus(),
    [at, policy === undefined],
  );

  // A policy may leave nothing to choose, or nothing to save.
  const steps = policy
    ? [!policy.defaults.mode && 'whoAsks', 'pin', policy.allowSaving && 'firstLogin'].filter(Boolean)
    : [];
  const onNext = at + 1 < steps.length ? () => goTo(at + 1) : undefined;
  const back = at > 0 && (
    <button type="button" onClick={() => goTo(at - 1)}>
      {t('back')}
    </button>
  );
  return (
    <div class="options welcome">
      <header class="row">
        <img src="/icons/closed-48.png" alt="" width="32" height="32" />
        <h1>{t('welcomeTitle')}</h1>
      </header>
      <main class="stack">
        <p class="quiet">{t('welcomeIntro')}</p>
        <AccessNote text={t('welcomeAccess')} />
        <section ref={card} class="card stack" hidden={!policy}>
          <small>{t('stepOf', at + 1, steps.length)}</small>
          {steps[at] === 'whoAsks' && (
            <WhoAsks asker={asker} onChange={setAsker} onNext={() => goTo(at + 1)} />
          )}
          {steps[at] === 'pin' && <Pin hasManager={asker === 'auto'} back={back} onNext={onNext} />}
          {steps[at] === 'firstLogin' && (
            <FirstSave>
              <FirstLogin isOptional={asker === 'auto'} back={back} />
            </FirstSave>
          )}
        </section>
      </main>
    </div>
  );
}

mount('welcomeTitle', <Welcome />);
