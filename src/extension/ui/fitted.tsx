import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import browser from 'webextension-polyfill';
import { noted } from '../failures/index.ts';

async function fit(content: Element): Promise<void> {
  const needed = Math.ceil(content.getBoundingClientRect().bottom + scrollY);
  const missing = needed - innerHeight;
  if (Math.abs(missing) < 2 || !browser.windows) return;
  const { id: windowId = -1, height = 0, type } = await browser.windows.getCurrent();
  // The window may have shrunk since `innerHeight` was read, so the sum alone could be too little.
  const fitting = Math.min(Math.max(height + missing, needed), screen.availHeight);
  if (type === 'popup') await browser.windows.update(windowId, { height: fitting });
}

/** The content of a small window, which grows or shrinks with it. */
export function Fitted({ children }: { children: ComponentChildren }) {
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
      {children}
    </main>
  );
}
