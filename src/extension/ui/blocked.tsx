import { originOf } from '../../protocol/origin.ts';
import { Address, Note } from './controls.tsx';
import { mount } from './mount.ts';
import { t } from './text.ts';
import './panel/panel.css';

const query = new URLSearchParams(location.search);
const origin = originOf(query.get('origin') ?? '');
const isBusy = query.has('busy');

mount(
  'blockedTitle',
  <main class="blocked stack">
    <h1>{t('blockedTitle')}</h1>
    <p>
      <Address text={origin} />
    </p>
    <Note tone={isBusy ? 'warning' : 'error'}>{t(isBusy ? 'notice_busy' : 'notice_forged')}</Note>
    {!isBusy && <p>{t('blockedAdvice')}</p>}
  </main>,
);
