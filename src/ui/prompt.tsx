import { useLayoutEffect, useRef } from 'preact/hooks';
import browser from 'webextension-polyfill';
import { noted } from '../failures/index.ts';
import { useLive } from './hooks.ts';
import { mount } from './mount.ts';
import { Site } from './panel/site.tsx';
import { send } from './send.ts';
import { t } from './text.ts';
import './panel/panel.css';

const query = new URLSearchParams(location.search);
const id = query.get('id') ?? '';
const load = () => send('promptPanel', id, Number(query.get('tab')));
const cancel = () => send('cancelPrompt', id);

/** Grows or shrinks the window to its content. */
async function fit(content: Element): Promise<void> {
  const missing = Math.ceil(content.getBoundingClientRect().height) - innerHeight;
  if (Math.abs(missing) < 2 || !browser.windows) return;
  const { id: windowId = -1, height = 0 } = await browser.windows.getCurrent();
  await browser.windows.update(windowId, { height: Math.min(height + missing, screen.availHeight) });
}

function Prompt() {
  const [view] = useLive(load);
  // A password manager's auto-type picks its entry by the window's title.
  useLayoutEffect(() => {
    if (view?.origin) document.title = t('promptTitleFor', view.origin);
  }, [view?.origin]);
  const main = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(
      ([entry]) => entry?.contentRect.height && fit(entry.target).catch(noted('fit window')),
    );
    if (main.current) observer.observe(main.current);
    return () => observer.disconnect();
  }, []);
  return (
    <main ref={main} class="prompt">
      {view && <Site view={view} onCancel={cancel} />}
    </main>
  );
}

addEventListener('keydown', ({ key }) => key === 'Escape' && cancel());
mount('promptTitle', <Prompt />);
