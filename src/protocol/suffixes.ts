/** The public suffix list, which says where one owner's domain ends. */
export interface Suffixes {
  /** A host's registrable domain. Null for a public suffix and for an IP address. */
  domainOf(host: string): string | null;
  /** Whether a domain and everything below it belong to one registrable domain. */
  hasOneOwner(domain: string): boolean;
  isTopLevel(label: string): boolean;
}

/** Reads the list's rules, one to a line. */
export function readSuffixes(text: string): Suffixes {
  const rules = new Set(text.split('\n').filter((line) => line && !line.startsWith('//')));

  function domainOf(host: string): string | null {
    if (/^[\d.]+$|^\[/.test(host)) return null;
    const labels = host.replace(/\.$/, '').split('.');
    const from = (index: number) => labels.slice(index).join('.');
    const exception = labels.findIndex((_, index) => rules.has(`!${from(index)}`));
    if (exception >= 0) return from(exception);
    const suffix = labels.findIndex(
      (_, index) =>
        index === labels.length - 1 || rules.has(from(index)) || rules.has(`*.${from(index + 1)}`),
    );
    return suffix > 0 ? from(suffix - 1) : null;
  }

  let parents: Set<string> | undefined;
  function hasOneOwner(domain: string): boolean {
    parents ??= new Set(
      [...rules].flatMap((rule) =>
        rule.split('.').map((_, index, labels) => labels.slice(index + 1).join('.')),
      ),
    );
    return domainOf(domain) !== null && !parents.has(domain.replace(/\.$/, ''));
  }

  return { domainOf, hasOneOwner, isTopLevel: (label) => rules.has(label) || rules.has(`*.${label}`) };
}

/** Returns a function that fetches the list when it is first needed. */
export function lazySuffixes(url: string): () => Promise<Suffixes> {
  let loaded: Promise<Suffixes> | undefined;
  return () => {
    loaded ??= fetch(url).then(async (response) => readSuffixes(await response.text()));
    return loaded;
  };
}
