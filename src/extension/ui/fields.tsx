import type { ComponentChildren, ComponentProps } from 'preact';
import { useId, useLayoutEffect, useState } from 'preact/hooks';
import { Secret } from './secret.tsx';

/**
 * With `off`, Firefox still takes a lone text field for a username, and fills it from its password manager. With this
 * it neither fills a field nor keeps its text in the form history or the saved session.
 */
const NO_AUTOFILL = __BUILD__ === 'firefox' ? 'one-time-code' : 'off';

type InputProps = Pick<
  ComponentProps<'input'>,
  | 'name'
  | 'defaultValue'
  | 'required'
  | 'autofocus'
  | 'placeholder'
  | 'onInput'
  | 'onChange'
  | 'onKeyDown'
  | 'value'
  | 'min'
  | 'max'
  | 'minLength'
> & { 'data-step'?: boolean };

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
    autocapitalize: 'off',
    autocomplete: type === 'search' ? 'off' : NO_AUTOFILL,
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

/** How long after its `onChange` has finished a choice may take to come back from the background. */
const ECHO_TIME = 1000;

/**
 * The value that a box or a list shows, the function that changes it, and whether that is still at work.
 * The user's choice shows at once, and stays
 * while it is being saved. Any render in between would otherwise put the old value back.
 */
function useChoice<Value>(value: Value, onChange?: (value: Value) => unknown) {
  const [pending, setPending] = useState<{ value: Value }>();
  useLayoutEffect(() => setPending((latest) => (latest?.value === value ? undefined : latest)), [value]);
  async function choose(value: Value): Promise<void> {
    const choice = { value };
    setPending(choice);
    try {
      await onChange?.(value);
    } finally {
      setTimeout(() => setPending((latest) => (latest === choice ? undefined : latest)), ECHO_TIME);
    }
  }
  const shown = pending ? pending.value : value;
  return [shown, choose, shown !== value] as const;
}

interface CheckProps {
  label: string;
  name: string;
  checked?: boolean;
  defaultChecked?: boolean;
  disabled?: boolean;
  onChange?(checked: boolean): unknown;
  /** Follows the label. */
  children?: ComponentChildren;
}

// A box and a list act on `input`. By the time of `change`, their form may have heard `input` and rendered.
export function Check({ label, checked, onChange, children, ...input }: CheckProps) {
  const [shown, choose, busy] = useChoice(checked ?? false, onChange);
  return (
    <label class="check">
      <input
        type="checkbox"
        {...input}
        {...(checked !== undefined && { checked: shown, 'aria-busy': busy || undefined })}
        onInput={(event) => choose(event.currentTarget.checked)}
      />
      <span>
        {label} {children}
      </span>
    </label>
  );
}

interface ChoiceProps<Value> {
  label: string;
  name: string;
  value: Value;
  options: readonly (readonly [Value, string])[];
  disabled?: boolean;
  onChange: NoInfer<(value: Value) => unknown>;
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
  const [shown, choose, busy] = useChoice(value, onChange);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select
        id={id}
        name={name}
        value={shown}
        aria-busy={busy || undefined}
        disabled={disabled}
        onInput={(event) => choose(options[event.currentTarget.selectedIndex]?.[0] ?? value)}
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

/** A form of which the browser remembers nothing. */
export const Form = (props: ComponentProps<'form'>) => <form autocomplete="off" {...props} />;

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
