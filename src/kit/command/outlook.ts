// What a client does with a response, in words.

import type { Choice } from '../../protocol/authenticator/choose.ts';
import type { Diagnosis } from '../../protocol/diagnose.ts';
import { displayBytes } from '../../protocol/display-text.ts';
import { isFor } from '../../protocol/response.ts';
import { isNative } from '../../protocol/schemes/native.ts';
import { isModal } from '../../protocol/schemes/scheme.ts';

export function guestOutlook(
  { optional, controls, challenges }: Diagnosis,
  best: Choice | undefined,
  controlled: boolean,
): string[] {
  if (!best)
    return [
      challenges.length > 0 ? 'Vestibule offers no login of its own here.' : 'The page offers no login.',
    ];
  const { challenge, scheme } = best;
  const control = controls.find((entry) => isFor(challenge, entry))?.control ?? {};
  if (control.noAuth) return ['The page shows, and no login is offered.'];
  if (control.locationWhenUnauthenticated)
    return [`A guest is sent to ${control.locationWhenUnauthenticated}`];
  const modal = isModal(scheme, optional, control.authStyle);
  const prompt =
    controlled || !isNative(challenge)
      ? 'The request waits behind a prompt for'
      : "The browser's own dialog asks for";
  return [
    `${modal ? prompt : 'The page shows, and the toolbar offers'} a ${scheme.label} login.`,
    ...(control.username ? [`The username is filled in as "${displayBytes(control.username)}".`] : []),
  ];
}

export function memberOutlook({ controls }: Diagnosis): string[] {
  const { logoutTimeout, locationWhenLogout } = controls[0]?.control ?? {};
  return [
    'The login is accepted.',
    ...(logoutTimeout === undefined
      ? []
      : [logoutTimeout ? `It ends after ${logoutTimeout} s.` : 'It ends at once.']),
    locationWhenLogout ? `Logout goes to ${locationWhenLogout}` : 'Logout reloads the page.',
  ];
}
