import { useMemo, useState } from 'preact/hooks';
import type { Recorded } from '../../background/messages/types.ts';
import { Note } from '../controls.tsx';
import { t } from '../text.ts';
import { asText, type Described, describe } from './describe.ts';
import './inspector.css';

const Pairs = ({ pairs }: { pairs: [string, string][] }) => (
  <dl class="pairs">
    {pairs.map(([name, value]) => (
      <div key={name}>
        <dt>{name}</dt>
        <dd>
          <bdi>{value}</bdi>
        </dd>
      </div>
    ))}
  </dl>
);

function ResponseRow({
  row: { status, request, action, facts, headers, findings },
  open,
}: {
  row: Described;
  open: boolean;
}) {
  return (
    <details class="exchange" open={open}>
      <summary>
        <span class={`tag ${status >= 400 ? 'bad' : ''}`}>{status}</span> <code>{request}</code>
        <small>{action}</small>
      </summary>
      <div class="stack">
        <Pairs pairs={facts} />
        {headers.map(({ name, scheme, params }, index) => (
          <div class="header" key={index}>
            <p>
              <b>{name}</b> {scheme}
            </p>
            {params.length > 0 && <Pairs pairs={params} />}
          </div>
        ))}
        {findings.map(({ level, text }) => (
          <Note key={text} tone={level === 'error' ? 'warning' : 'info'}>
            {text}
          </Note>
        ))}
      </div>
    </details>
  );
}

export function Inspector({ recorded, onClear }: { recorded: Recorded[]; onClear(): void }) {
  const [copied, setCopied] = useState<string>();
  const exchanges = useMemo(() => recorded.map(describe), [recorded]);
  const newest = exchanges.at(-1)?.id;
  const copy = () => navigator.clipboard.writeText(asText(exchanges)).then(() => setCopied(newest));

  return (
    <section class="section stack">
      <div class="row wrap">
        <h1>{t('exchanges')}</h1>
        <span class="grow" />
        <button type="button" disabled={!newest} onClick={copy}>
          {t(newest && copied === newest ? 'copied' : 'copyAsText')}
        </button>
        <button type="button" disabled={!newest} onClick={onClear}>
          {t('clear')}
        </button>
      </div>
      {!newest && <p class="quiet">{t('noExchanges')}</p>}
      <div>
        {exchanges.toReversed().map((row) => (
          <ResponseRow key={row.id} row={row} open={row.id === newest} />
        ))}
      </div>
    </section>
  );
}
