import type { ComponentChildren } from 'preact';
import { Icon, type IconName } from './icon.tsx';
import { t } from './text.ts';

export const IconButton = ({
  icon,
  label,
  onClick,
}: {
  icon: IconName;
  label: string;
  onClick(): unknown;
}) => (
  <button type="button" class="plain" aria-label={label} title={label} onClick={onClick}>
    <Icon name={icon} />
  </button>
);

/** A line breaks only between the parts of an address. At a hyphen, `my-bank` would read as `bank`. */
export const Address = ({ text }: { text: string }) => (
  <span class="origin">
    {text.split(/(?<=, )/).map((address) => (
      <span>
        {address.split(/(?<=\.|\/\/)/).map((part) => (
          <span>{part}</span>
        ))}
      </span>
    ))}
  </span>
);

export function Note({
  tone = 'info',
  onDismiss,
  children,
}: {
  tone?: 'info' | 'warning' | 'error' | 'good';
  onDismiss?(): unknown;
  children: ComponentChildren;
}) {
  return (
    <div class={`note ${tone}`} role={tone === 'error' ? 'alert' : 'status'}>
      <Icon name={tone === 'info' ? 'info' : tone === 'good' ? 'shield' : 'warning'} />
      <div>{children}</div>
      {onDismiss && <IconButton icon="close" label={t('dismiss')} onClick={onDismiss} />}
    </div>
  );
}

export function Tabs<Name extends string>({
  label,
  current,
  tabs,
  onChange,
}: {
  label: string;
  current: Name;
  tabs: [Name, string][];
  onChange: NoInfer<(name: Name) => void>;
}) {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map(([name, text]) => (
        <button
          key={name}
          type="button"
          class="tab"
          aria-current={name === current ? 'page' : undefined}
          onClick={() => onChange(name)}
        >
          {text}
        </button>
      ))}
    </nav>
  );
}
