import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Passkey } from '../../vault/storage/keys.ts';
import { Note } from '../controls.tsx';
import { Field, Form, submitting } from '../fields.tsx';
import { focusFirstEmpty, takeFocus } from '../focus.ts';
import { useAction } from '../hooks.ts';
import { Icon } from '../icon.tsx';
import { send } from '../send.ts';
import { t } from '../text.ts';
import { askPasskey } from './passkey.ts';

interface Props {
  passkey?: Passkey;
  /** The tab whose waiting page goes on. */
  tabId?: number;
  focused?: boolean;
  /**
   * Where the passkey is asked for. The system's dialog would close a toolbar popup, so that opens a window, which
   * asks at once.
   */
  asks: 'onClick' | 'inWindow' | 'atOnce';
  onDone?(): void;
}

/** Opens the saved logins. */
export function Unlock({ passkey, tabId, focused = true, asks, onDone }: Props) {
  const form = useRef<HTMLFormElement>(null);
  const button = useRef<HTMLButtonElement>(null);
  const { error, busy, run } = useAction();
  const byPasskey = useAction();
  const problem = error ?? byPasskey.error;

  async function unlockByPasskey(): Promise<void> {
    if (!passkey || asks === 'inWindow') return send('showVaultWindow', tabId);
    await send('unlockByPasskey', (await askPasskey(passkey)).secret, tabId);
    onDone?.();
  }

  useLayoutEffect(() => {
    if (focused) passkey ? takeFocus(button.current) : focusFirstEmpty(form.current);
  }, [focused]);
  useLayoutEffect(() => {
    if (!passkey || asks !== 'atOnce') return;
    // A browser refuses WebAuthn to a page that does not have the focus.
    const ask = () => void byPasskey.run(unlockByPasskey);
    if (document.hasFocus()) ask();
    else addEventListener('focus', ask, { once: true });
  }, []);

  // After a wrong passphrase, typing replaces it.
  useLayoutEffect(() => {
    const input = error ? form.current?.querySelector('input') : undefined;
    takeFocus(input);
    input?.select();
  }, [error]);

  /** Whoever starts to type on the passkey's button means the passphrase. */
  function onKeyDown({ key }: KeyboardEvent): void {
    if (/^\S$/u.test(key)) focusFirstEmpty(form.current);
  }

  return (
    <>
      {passkey && (
        <button
          type="button"
          ref={button}
          class={focused ? 'passkey primary' : 'passkey'}
          aria-busy={byPasskey.busy}
          onKeyDown={onKeyDown}
          onClick={() => byPasskey.busy || byPasskey.run(unlockByPasskey)}
        >
          <Icon name="key" />
          {t('unlockByPasskey')}
        </button>
      )}
      <Form
        ref={form}
        class="row bottom unlock"
        onSubmit={submitting((field) => run(() => send('unlock', field('passphrase'), tabId).then(onDone)))}
      >
        <Field type="password" name="passphrase" label={t('passphrase')} />
        <button type="submit" class={focused && !passkey ? 'primary' : undefined} aria-busy={busy}>
          {t('unlock')}
        </button>
      </Form>
      {problem && <Note tone="error">{problem}</Note>}
    </>
  );
}
