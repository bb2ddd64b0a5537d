import type { ComponentChild } from 'preact';
import { useState } from 'preact/hooks';
import { t } from '../text.ts';

const PAGE_SIZE = 100;

/** The first rows of a list that may hold thousands, and the button that shows more. */
export function usePaging<Item>(items: Item[]): [Item[], ComponentChild] {
  const [count, setCount] = useState(PAGE_SIZE);
  const more = items.length > count && (
    <div>
      <button type="button" onClick={() => setCount(count + PAGE_SIZE)}>
        {t('showMore', items.length - count)}
      </button>
    </div>
  );
  return [items.slice(0, count), more];
}
