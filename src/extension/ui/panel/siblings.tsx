import { useState } from 'preact/hooks';
import type { PanelView } from '../../background/messages/types.ts';
import { Address } from '../controls.tsx';
import { Check, Form, submitting } from '../fields.tsx';
import { t } from '../text.ts';
import { labelOf } from './accounts.tsx';

/** Offers the login of a sibling host. It can be used only once the user has agreed to the pattern that covers both. */
export function Sibling({ account, onUse }: { account: PanelView['siblings'][number]; onUse(): unknown }) {
  const [agrees, agree] = useState(false);
  return (
    <Form class="sibling stack" onSubmit={submitting(() => agrees && onUse())}>
      <p>
        <bdi>{t('siblingSaved', labelOf(account))}</bdi> <Address text={account.addresses} />
      </p>
      <Check name="widen" label={t('widenTo')} checked={agrees} onChange={agree}>
        <strong>
          <Address text={account.pattern} />
        </strong>
      </Check>
      <button type="submit" class={agrees ? 'primary' : undefined} disabled={!agrees}>
        <bdi>{t('logInAs', labelOf(account))}</bdi>
      </button>
    </Form>
  );
}
