import type { ComponentChildren, ComponentProps } from 'preact';
import { useId, useState } from 'preact/hooks';
import { t } from './text.ts';

const icons = {
  warning: 'M8 2 14.5 13.5h-13zM8 6.5v3.2M8 11.6v.1',
  info: 'M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5zM8 7.3v3.7M8 5v.1',
  shield: 'M8 1.8 13.2 3.6v4.2c0 3-2.2 5.2-5.2 6.4-3-1.2-5.2-3.4-5.2-6.4V3.6zM5.8 8l1.6 1.6 2.9-3.1',
  settings:
    'M2 4.5h6.5M12 4.5h2M2 11.5h2M7.5 11.5H14M10.25 2.75a1.75 1.75 0 1 0 0 3.5 1.75 1.75 0 0 0 0-3.5zM5.75 9.75a1.75 1.75 0 1 0 0 3.5 1.75 1.75 0 0 0 0-3.5z',
  panel:
    'M3 2.75h10c.7 0 1.25.55 1.25 1.25v8c0 .7-.55 1.25-1.25 1.25H3c-.7 0-1.25-.55-1.25-1.25V4c0-.7.55-1.25 1.25-1.25zM10 2.75v10.5',
  eye: 'M1.5 8S4 3.5 8 3.5 14.5 8 14.5 8 12 12.5 8 12.5 1.5 8 1.5 8zM8 6a2 2 0 1 0 0 4 2 2 0 0 0 0-4z',
  eyeOff:
    'M1.5 8S4 3.5 8 3.5 14.5 8 14.5 8 12 12.5 8 12.5 1.5 8 1.5 8zM8 6a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM3 13.5l10-11',
  puzzle:
    'M2.5 4.5H6V4a1.5 1.5 0 0 1 3 0v.5h2.5V7h.5a1.5 1.5 0 0 1 0 3h-.5v3.5h-9V10H3a1.5 1.5 0 0 0 0-3h-.5z',
  copy: 'M6.25 5.25h6c.55 0 1 .45 1 1v7c0 .55-.45 1-1 1h-6c-.55 0-1-.45-1-1v-7c0-.55.45-1 1-1zM2.75 10.75v-8c0-.55.45-1 1-1h6.5',
  terminal: 'M2.5 4 6.5 8l-4 4M8.5 12.5h5',
  done: 'M3 8.5 6.5 12 13 4.5',
  search: 'M7 2.25a4.75 4.75 0 1 0 0 9.5 4.75 4.75 0 0 0 0-9.5zM10.5 10.5l3.5 3.5',
  add: 'M8 2.75v10.5M2.75 8h10.5',
  edit: 'M2.75 13.25l.6-3 7.6-7.6 2.4 2.4-7.6 7.6zM9.5 4.1l2.4 2.4',
  lock: 'M4 7.25h8c.55 0 1 .45 1 1v4.5c0 .55-.45 1-1 1H4c-.55 0-1-.45-1-1v-4.5c0-.55.45-1 1-1zM5.25 7.25V5a2.75 2.75 0 0 1 5.5 0v2.25',
  person:
    'M8 2.25a2.75 2.75 0 1 0 0 5.5 2.75 2.75 0 0 0 0-5.5zM2.75 13.75c.5-2.4 2.6-3.75 5.25-3.75s4.75 1.35 5.25 3.75',
};

export const Icon = ({ name }: { name: keyof typeof icons }) => (
  <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
    <path d={icons[name]} />
  </svg>
);

export const IconButton = ({
  icon,
  label,
  onClick,
}: {
  icon: keyof typeof icons;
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
  children,
}: {
  tone?: 'info' | 'warning' | 'error' | 'good';
  children: ComponentChildren;
}) {
  return (
    <div class={`note ${tone}`} role={tone === 'error' ? 'alert' : 'status'}>
      <Icon name={tone === 'info' ? 'info' : tone === 'good' ? 'shield' : 'warning'} />
      <div>{children}</div>
    </div>
  );
}

type InputProps = Pick<
  ComponentProps<'input'>,
  | 'name'
  | 'defaultValue'
  | 'required'
  | 'placeholder'
  | 'autocomplete'
  | 'onInput'
  | 'onChange'
  | 'value'
  | 'min'
  | 'max'
  | 'minLength'
>;

/** A password's input, which can be shown and warns of Caps Lock. */
function Secret(props: ComponentProps<'input'>) {
  const [shown, show] = useState(false);
  const [capsLock, setCapsLock] = useState(false);
  const follow = (event: KeyboardEvent | MouseEvent) =>
    setCapsLock(event.getModifierState?.('CapsLock') ?? false);
  const input = {
    ...props,
    type: shown ? 'text' : 'password',
    onKeyDown: follow,
    onKeyUp: follow,
    onMouseDown: follow,
  };
  return (
    <>
      <div class="secret">
        <input {...(input as ComponentProps<'input'>)} onBlur={() => setCapsLock(false)} />
        <button
          type="button"
          class="plain"
          aria-label={t('showPassword')}
          title={t('showPassword')}
          aria-pressed={shown}
          onClick={() => show(!shown)}
        >
          <Icon name={shown ? 'eyeOff' : 'eye'} />
        </button>
      </div>
      <small class="caps" role="status">
        {capsLock && t('capsLock')}
      </small>
    </>
  );
}

export function Field({
  label,
  hint,
  type = 'text',
  ...input
}: InputProps & { label: string; hint?: string; type?: 'text' | 'password' | 'search' | 'number' }) {
  const id = useId();
  const props = {
    id,
    spellcheck: false,
    autocomplete: 'off',
    'aria-describedby': hint && `${id}-hint`,
    type,
    ...input,
  };
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {type === 'password' ? (
        <Secret {...(props as ComponentProps<'input'>)} />
      ) : (
        <input {...(props as ComponentProps<'input'>)} />
      )}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

interface CheckProps {
  label: string;
  name: string;
  checked?: boolean;
  defaultChecked?: boolean;
  disabled?: boolean;
  onChange?(checked: boolean): void;
}

export const Check = ({ label, onChange, ...input }: CheckProps) => (
  <label class="check">
    <input type="checkbox" {...input} onChange={(event) => onChange?.(event.currentTarget.checked)} />
    {label}
  </label>
);

interface ChoiceProps<Value> {
  label: string;
  name: string;
  value: Value;
  options: readonly (readonly [Value, string])[];
  disabled?: boolean;
  onChange: NoInfer<(value: Value) => void>;
}

export function Choice<Value extends string | number>({
  label,
  name,
  value,
  options,
  disabled,
  onChange,
}: ChoiceProps<Value>) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select
        id={id}
        name={name}
        value={value}
        disabled={disabled}
        onChange={(event) => onChange(options[event.currentTarget.selectedIndex]?.[0] ?? value)}
      >
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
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

/** Returns a function that reads a form's fields by name. */
export function fieldsOf(form: HTMLFormElement): (name: string) => string {
  const data = new FormData(form);
  return (name) => String(data.get(name) ?? '');
}

/** A submit handler that reads the form's fields by name. */
export const submitting =
  (handle: (field: (name: string) => string, form: HTMLFormElement) => unknown) => (event: Event) => {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    handle(fieldsOf(form), form);
  };
