// Reads a regular expression as a list of simple forms. It is never run.
// In a form, `*` stands for any text and `+` for a run of characters within one label.

const MAX_FORMS = 64;
const MAX_LENGTH = 2000;

class Unreadable extends Error {}

function classForms(body: string): string[] {
  if (/^\^\\?\/$/.test(body)) return ['*'];
  if (body === '.') return ['.'];
  if (/^[a-z\d]{1,10}$/i.test(body)) return [...body];
  if (!body.startsWith('^') && /[/:@]|\\[DSW]/.test(body)) throw new Unreadable();
  return [!body.startsWith('^') && body.includes('.') ? '*' : '+'];
}

function repeated(atom: string, forms: string[], quantifier: string): string[] {
  if (atom === '^' || atom === '$') throw new Unreadable();
  if (quantifier === '?') return ['', ...forms];
  if (atom === '.' || forms.join() === '*') return ['*'];
  // Written as in a shell: `/*`
  if (atom === '/' && quantifier === '*') return ['/'];
  if (/^(\[|\\[dw])/.test(atom)) return ['+'];
  if (forms.length === 1 && /^[*+]\.$/.test(forms[0] ?? '')) return quantifier === '*' ? ['', '*.'] : ['*.'];
  throw new Unreadable();
}

/** Undefined when the expression has no such reading. A bare dot is read as a dot, which only narrows. */
export function expand(expression: string): string[] | undefined {
  const tokens =
    expression.replace(/(?<=^|:\/\/)\*/, '.*').match(/\(\?:|\[(?:\\.|[^\]\\])*\]|\\.|\{\d+(?:,\d*)?\}|./gs) ??
    [];
  let at = 0;

  function atom(token: string): string[] {
    if (token === '(' || token === '(?:') {
      const forms = alternatives();
      if (tokens[at++] !== ')') throw new Unreadable();
      return forms;
    }
    if (token.length > 2 && token.startsWith('[')) return classForms(token.slice(1, -1));
    if (token === '\\d' || token === '\\w') return ['+'];
    if (/^\\[./:_~%@,=-]$|^[\w./:~%@,=^$-]$/.test(token)) return [token.slice(-1)];
    throw new Unreadable();
  }

  function sequence(): string[] {
    let forms = [''];
    while (at < tokens.length && tokens[at] !== '|' && tokens[at] !== ')') {
      const token = tokens[at++] ?? '';
      let next = atom(token);
      if (/^[?*+]$|^\{\d/.test(tokens[at] ?? '')) {
        next = repeated(token, next, tokens[at++] ?? '');
        if (tokens[at] === '?') at++;
      }
      forms = forms.flatMap((start) => next.map((end) => start + end));
      if (forms.length > MAX_FORMS) throw new Unreadable();
    }
    return forms;
  }

  function alternatives(): string[] {
    const forms = sequence();
    while (tokens[at] === '|' && ++at) forms.push(...sequence());
    return forms;
  }

  try {
    const forms = expression.length > MAX_LENGTH ? undefined : alternatives();
    return forms && at === tokens.length ? [...new Set(forms)] : undefined;
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}
