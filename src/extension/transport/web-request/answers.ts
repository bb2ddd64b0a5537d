// Carries out a verdict on a response, as the answer of a blocking listener.
import type { WebRequest } from 'webextension-polyfill';
import { RecentMap } from '../../../protocol/recent-map.ts';
import type { Challenge } from '../../../protocol/scan.ts';
import { serializeChallenge } from '../../../protocol/serialize.ts';
import { noteFailure } from '../../failures/index.ts';
import type { Request, Response, Verdict } from '../../session/index.ts';
import { without } from '../headers.ts';
import { type Ready, showBlockedPage } from '../transport.ts';

/** How long a fetch that is to be repeated may take to leave again. */
const REPEAT_WAIT = 3000;
const MAX_REQUESTS = 2000;

/** A parsed challenge as a header again, unless it holds what no header may. */
function rewrite(challenge: Challenge): string | undefined {
  try {
    return serializeChallenge(challenge, {
      bare: ['algorithm', 'stale'],
      bytes: [...challenge.params.keys()],
    });
  } catch (error) {
    return noteFailure('rewrite challenge', error);
  }
}

export function createAnswers(ready: Ready) {
  /** The requests whose latest try came from Firefox with a header. */
  const cameSigned = new RecentMap<string, true>(MAX_REQUESTS);
  const repeating = new Set<string>();

  /** The one challenge that Firefox is to see, if the response has to be changed for that. */
  function soleChallenge({ id }: Request, { challenges }: Response, only: Challenge): string | undefined {
    // On `stale` Firefox reuses the request's identity without asking. If that had none, it would keep an empty one.
    const params = new Map([...only.params].filter(([name]) => name !== 'stale' || cameSigned.has(id)));
    return challenges.length > 1 || params.size < only.params.size ? rewrite({ ...only, params }) : undefined;
  }

  /** A fetch that forbids redirects fails when it is repeated, and nothing tells that beforehand. So the user is told. */
  function expectAgain({ id, tabId, origin }: Request): void {
    repeating.add(id);
    setTimeout(async () => repeating.delete(id) && (await ready()).notRepeated(tabId, origin), REPEAT_WAIT);
  }

  return {
    leaving({ id }: Request, hasHeader: boolean): void {
      repeating.delete(id);
      if (hasHeader) cameSigned.set(id, true);
      else cameSigned.delete(id);
    },

    to(
      { url, responseHeaders }: WebRequest.OnHeadersReceivedDetailsType,
      request: Request,
      response: Response,
      verdict: Verdict,
    ): WebRequest.BlockingResponse {
      const unchallenged = () => without(responseHeaders, 'www-authenticate');
      switch (verdict.do) {
        case 'show':
          return { responseHeaders: unchallenged() };
        case 'repeat':
          if (request.kind === 'fetch') expectAgain(request);
          return { redirectUrl: url };
        case 'block':
          if (request.kind === 'document')
            void showBlockedPage(request.tabId, request.origin, verdict.isBusy);
          return { cancel: true };
        default: {
          const value =
            verdict.do === 'pass' && verdict.only && soleChallenge(request, response, verdict.only);
          return value ? { responseHeaders: [...unchallenged(), { name: 'WWW-Authenticate', value }] } : {};
        }
      }
    },
  };
}
