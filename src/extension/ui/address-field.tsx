import { splitLogin } from '../vault/matching/split-login.ts';
import { Field } from './fields.tsx';

/** Moves the login in a pasted `https://user:password@host` to the form's own fields. A token may stand in either place. */
function moveLogin(input: HTMLInputElement): void {
  const login = splitLogin(input.value);
  if (!login) return;
  const field = (name: string) => input.form?.elements.namedItem(name) as HTMLInputElement | null;
  const [username, password] = [field('username'), field('password')];
  const secret = username ? login.password : login.password || login.username;
  // Among several addresses it may be another account, which must not take this one's place on all of them.
  if (/[\s,]/.test(login.address.trim()) && password?.value) return;
  input.value = login.address;
  if (username) username.value = login.username;
  if (password && secret !== undefined) password.value = secret;
}

/** The addresses of a saved login. */
export const AddressField = (props: {
  label: string;
  hint?: string;
  defaultValue?: string;
  autofocus?: boolean;
}) => (
  <Field
    name="address"
    required
    onChange={(event) => moveLogin(event.currentTarget)}
    onKeyDown={(event) => event.key === 'Enter' && moveLogin(event.currentTarget)}
    {...props}
  />
);
