import { type ComponentChild, render } from 'preact';
import { onFailure } from '../failures/index.ts';
import { send } from './send.ts';
import { ignoreSlips } from './slips.ts';
import { type MessageName, t } from './text.ts';
import './base.css';

export function mount(title: MessageName, content: ComponentChild): void {
  // If the background cannot be told, nobody can.
  onFailure((where, error) => void Promise.allSettled([send('pageFailed', `page: ${where}`, error)]));
  ignoreSlips();
  document.title = t(title);
  document.documentElement.lang = t('language');
  render(content, document.getElementById('root') ?? document.body);
}
