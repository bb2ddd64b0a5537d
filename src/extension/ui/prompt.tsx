import { useLayoutEffect } from 'preact/hooks';
import { Fitted } from './fitted.tsx';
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

function Prompt() {
  const [view] = useLive(load);
  // A password manager's auto-type picks its entry by the window's title.
  useLayoutEffect(() => {
    if (view?.origin) document.title = t('promptTitleFor', view.origin);
  }, [view?.origin]);
  return <Fitted>{view && <Site view={view} onCancel={cancel} />}</Fitted>;
}

addEventListener('keydown', (event) => {
  if (event.key === 'Escape') void cancel();
  // A page could have the user hold a key down while it brings up the prompt.
  if (
    event.repeat &&
    (event.key === 'Enter' || event.key === ' ') &&
    event.target instanceof HTMLButtonElement
  )
    event.preventDefault();
});
mount('promptTitle', <Prompt />);
