import { originOf } from '../protocol/origin.ts';
import { Address, Note } from './controls.tsx';
import { mount } from './mount.ts';
import { t } from './text.ts';
import './panel/panel.css';

const origin = originOf(new URLSearchParams(location.search).get('origin') ?? '');

mount(
  'blockedTitle',
  <main class="blocked stack">
    <h1>{t('blockedTitle')}</h1>
    <p>
      <Address text={origin} />
    </p>
    <Note tone="error">{t('notice_forged')}</Note>
    <p>{t('blockedAdvice')}</p>
  </main>,
);
