// The errors that the extension got over, for a bug report. An error's message may quote an address or a header,
// so none is kept: only what kind of error it was, and where in the extension's own code it arose.

export interface Failure {
  /** What was being done. */
  where: string;
  /** The error's class, and its cause if that is one of a few known ones. */
  kind: string;
  /** Places in the extension's files, innermost first. */
  frames: string[];
  count: number;
  /** When it last happened. */
  at: number;
}

/** All that is read of an error. */
export type Described = Pick<Failure, 'kind' | 'frames'>;

export const MAX_FAILURES = 50;
const MAX_FRAMES = 4;

const CAUSES = {
  quota: /quota|storageFull/i,
  permission: /permission|not allowed|denied|cannot (access|attach)/i,
  network: /failed to fetch|networkerror/i,
  disconnected: /receiving end|message (port|channel)|context invalidated/i,
  rule: /\brule/i,
  locked: /^locked$/,
  unreadable: /^(unreadable|newerFormat)$/,
};

/** A tab, a window or a request may be gone by the time it is called on. That is no failure. */
const GONE =
  /(no|invalid) (tab|window)|invalid InterceptionId|not attached|target closed|detached while|frame .*not found/i;

export function describeError(error: unknown): Described | undefined {
  const { name = '', message = '', stack = '' } = (error ?? {}) as Partial<Error>;
  if (GONE.test(message)) return undefined;
  const [cause] = Object.entries(CAUSES).find(([, pattern]) => pattern.test(message)) ?? [];
  // Chrome's stack begins with the message.
  const places = stack.replace(message, '').matchAll(/-extension:\/\/[\w-]+\/([\w/.-]+\.js:\d+:\d+)/g);
  return {
    kind: [/^[A-Za-z]{0,30}Error$/.test(name) ? name : 'Error', cause].filter(Boolean).join(', '),
    frames: [...places].slice(0, MAX_FRAMES).map(([, place = '']) => place),
  };
}

let listener: (where: string, error: Described) => void = () => {};

/** Says who keeps the failures of this page or background. */
export function onFailure(listen: typeof listener): void {
  listener = listen;
  addEventListener('error', ({ error }) => noteFailure('uncaught', error));
  addEventListener('unhandledrejection', ({ reason }) => noteFailure('unhandled', reason));
}

export function noteFailure(where: string, error: unknown): undefined {
  const described = describeError(error);
  if (described) listener(where, described);
}

/** For `catch`: notes the error, and gives undefined. */
export const noted =
  (where: string) =>
  (error: unknown): undefined =>
    noteFailure(where, error);

/** The list with one more failure. A repeat is counted, so that it crowds out no other. */
export function withFailure(list: readonly Failure[], failure: Failure): Failure[] {
  const keyOf = ({ where, kind, frames }: Failure) => [where, kind, ...frames].join();
  const same = list.find((each) => keyOf(each) === keyOf(failure));
  const others = list.filter((each) => each !== same).slice(1 - MAX_FAILURES);
  return [...others, { ...failure, count: failure.count + (same?.count ?? 0) }];
}
