// The origins to which a client may send its password or token.

/** A server outside the client's `origins` asked for a login, and was given none. */
export class OriginError extends Error {
  override name = 'OriginError';
  /** The origin that asked. */
  readonly origin: string;

  constructor(origin: string, allowed: string[]) {
    super(
      `${origin} asks for a login, but this client logs in only at ${allowed.join(', ')}. ` +
        "To log in there too, list them all in createFetch's option `origins`",
    );
    this.origin = origin;
  }
}

/** The message does not quote the value, which may hold a password. */
function readOrigin(value: string | URL, index: number): string {
  const url = URL.canParse(value) ? new URL(value) : undefined;
  if (!url || !/^https?:\/\/[^*]+$/.test(url.origin) || url.href !== `${url.origin}/`)
    throw new TypeError(
      `createFetch: origins[${index}] must be like https://example.com, with no path, wildcard or username`,
    );
  return url.origin;
}

export function createOrigins(given: readonly (string | URL)[] | undefined) {
  if (given !== undefined && !(Array.isArray(given) && given.length > 0))
    throw new TypeError('createFetch: origins must be a list of one origin or more');
  const allowed = given?.map(readOrigin) ?? [];

  return {
    /**
     * With no list, the first call decides. It does so before anything is sent, and whatever comes of it, so that no
     * server can change the choice by its answer, its speed or an outage.
     */
    noteCall(origin: string): void {
      if (allowed.length === 0 && /^https?:/.test(origin)) allowed.push(origin);
    },

    /** An http origin includes its upgrade to https (RFC 6797 §8.3). An https origin never includes http. */
    has: (origin: string): boolean =>
      allowed.includes(origin) || allowed.includes(origin.replace(/^https:/, 'http:')),

    refusal: (origin: string): OriginError => new OriginError(origin, allowed),
  };
}
