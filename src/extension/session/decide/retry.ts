// How a request is sent again with a login.
import { isFor } from '../../../protocol/response.ts';
import { isConnectionBased, isNative } from '../../../protocol/schemes/native.ts';
import type { World } from '../context.ts';
import { isSafe, PASS, REPEAT, SHOW, type Verdict } from '../http.ts';
import type { LiveLogin, Signer } from '../logins/login.ts';
import { spaceKey } from '../space.ts';
import { after, type Decision, isPinned, type RoundTrip, trace } from './decision.ts';

const MAX_RETRIES = 8;

interface How {
  /** Who signs the login, if this challenge changes that. */
  by?: Signer['by'];
  /** The request is for a second host of its page, and the rule of consent lets it have this login. */
  isInvited?: boolean;
}

/** Lets the browser answer from its copy, or ask. It is shown only the login's challenge, or it might pick another. */
function leaveToBrowser(
  { platform }: World,
  { request, response }: RoundTrip,
  { space }: LiveLogin,
  by: Signer['by'],
): Verdict | undefined {
  // Repeating is a redirect, which fails a fetch that forbids redirects.
  if (by === 'vestibule' && request.repeatable && request.kind !== 'fetch') return undefined;
  const { strength } = platform.schemes(space.scheme);
  const [only] = response.challenges
    .filter((each) => isNative(each) && isFor(each, space))
    .sort((a, b) => strength(b) - strength(a));
  return only && response.status === 401 ? { do: 'pass', only } : undefined;
}

/** For a request that the browser will not send again by itself. */
function signOurselves(world: World, trip: RoundTrip, login: LiveLogin, shown: Verdict): Decision {
  const { request, response, exchange, sent } = trip;
  const { space } = login;
  // The 401 answered a rule's placeholder. Without that rule the browser can be handed the password.
  const wasWithheld = sent.is === 'withheld' && isPinned(world, trip);
  if (request.from !== 'origin' || space.proxy || (!wasWithheld && isConnectionBased(space.scheme)))
    return { effects: [], next: shown };

  const takeOver = !wasWithheld && ({ do: 'signOurselves', login } as const);
  if (request.repeatable && !response.asks) return { effects: [takeOver], next: REPEAT };
  if (request.kind === 'document')
    return {
      effects: [
        takeOver,
        request.method !== 'GET' && { do: 'noteUnsigned', login },
        { do: 'reloadWith', login, wasWithheld },
      ],
      next: shown,
      navigates: true,
    };
  // Nothing repeats a sub-resource here, so a request from the background finds out whether the password holds.
  const isInDoubt = isSafe(request) && (exchange.rechecks > 0 || world.contested.has(spaceKey(space)));
  return isInDoubt
    ? { effects: [takeOver], next: { do: 'tryFromBackground', login, verdict: shown } }
    : { effects: [takeOver, { do: 'noteUnsigned', login }], next: shown };
}

export function decideRetry(
  world: World,
  trip: RoundTrip,
  login: LiveLogin,
  { by = login.life.signer.by, isInvited }: How = {},
): Decision {
  const { request, response, exchange } = trip;
  const { asks } = response;
  const { space } = login;
  const isEmbedded = request.unaskable && isInvited;
  const left = trip.browserIsNext && !isEmbedded && leaveToBrowser(world, trip, login, by);
  if (left) return { effects: [{ do: 'retryWith', login }], next: left };

  const counted = [{ do: 'retryWith', login }, { do: 'countRetry' }] as const;
  const shown = response.status === 401 || asks ? SHOW : PASS;
  if (exchange.retries >= MAX_RETRIES) return { effects: [...counted, trace('suppressed')], next: shown };

  const asksForIt = asks?.scheme === space.scheme && asks.realm === space.realm;
  if (asksForIt && !isPinned(world, trip) && !world.contested.has(spaceKey(space)))
    return { effects: counted, next: { do: 'handOver', login } };
  return after(
    [...counted, trace('retried')],
    isEmbedded ? { effects: [], next: { do: 'embed', login } } : signOurselves(world, trip, login, shown),
  );
}
