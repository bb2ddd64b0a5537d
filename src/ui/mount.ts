import { type ComponentChild, render } from 'preact';
import { type MessageName, t } from './text.ts';
import './base.css';

export function mount(title: MessageName, content: ComponentChild): void {
  document.title = t(title);
  document.documentElement.lang = t('language');
  render(content, document.body);
}
