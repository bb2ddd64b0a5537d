import messages from '../../../public/_locales/en/messages.json';
import { rankChallenges } from '../../protocol/authenticator/choose.ts';
import { decodeText } from '../../protocol/bytes.ts';
import { type Diagnosis, diagnose, type Observation } from '../../protocol/diagnose.ts';
import { displayBytes } from '../../protocol/display-text.ts';
import { challengesOf, webLocation } from '../../protocol/response.ts';
import { isBusy } from '../../protocol/verdicts.ts';
import { abilities } from '../client/send.ts';
import { guestOutlook, memberOutlook } from './outlook.ts';
import { askPassword } from './password.ts';
import { type Visit, visitAsGuest, visitAsUser } from './visit.ts';

/** The inspector's own sentence for a code. */
function sentence(name: string, subjects: string[] = []): string {
  const { message } = messages[name.replaceAll('-', '_') as keyof typeof messages];
  return message.replace(/\$(\d)/g, (_, index) => displayBytes(subjects[index - 1] ?? ''));
}

function report(
  as: string,
  { url, status }: Observation,
  diagnosis: Diagnosis,
  client: string[],
  errors: [code: string, message: string, level?: 'warning'][],
) {
  return {
    as,
    url,
    status,
    kind: diagnosis.kind,
    challenges: diagnosis.challenges.map(({ scheme, params }) => ({
      scheme,
      realm: decodeText(params.get('realm') ?? ''),
    })),
    controls: diagnosis.controls.map(({ scheme, realm, control }) => ({
      scheme,
      realm: decodeText(realm),
      ...control,
    })),
    client,
    findings: [
      ...errors.map(([code, message, level = 'error']) => ({ level, code, message })),
      ...diagnosis.findings.map(({ level, code, subjects }) => ({
        level,
        code,
        message: sentence(`finding_${code}`, subjects),
      })),
    ],
  };
}

async function checkGuest(guest: Observation) {
  const diagnosis = diagnose(guest);
  const ranked = await rankChallenges(abilities.schemes, guest, guest.url);
  const outlook = guestOutlook(
    diagnosis,
    ranked.find(({ problem }) => !problem),
    'authentication-control' in guest.fields,
  );
  const refused = ranked.flatMap(({ problem, scheme }): [string, string][] =>
    problem ? [['unusable-challenge', `${scheme.label}: ${sentence(`problem_${problem}`)}`]] : [],
  );
  return report('guest', guest, diagnosis, outlook, refused);
}

/** On an optional page a 200 proves nothing, since a server that ignores the login gives one too. */
function showsLogin(guest: Visit, member: Visit): boolean {
  if (guest.status === 401 || 'authentication-info' in member.fields) return true;
  if (challengesOf(member).length > 0) return false;
  return (
    member.body !== guest.body || member.status !== guest.status || 'authentication-control' in member.fields
  );
}

async function checkMember(guest: Visit, username: string) {
  const member = await visitAsUser(guest.url, { username, password: await askPassword({ twice: false }) });
  const { outcome, status } = member;
  const diagnosis = diagnose(member);
  const failed = (notice: string) =>
    report('user', member, diagnosis, [], [['login-failed', sentence(notice)]]);
  if (outcome?.is === 'forged' || (outcome?.is === 'unproven' && !isBusy(status)))
    return failed('notice_forged');
  if (outcome?.is === 'rejected' && !outcome.stale) return failed('notice_rejected');
  if (outcome?.is !== 'accepted' || isBusy(status)) return failed('notice_unreachable');
  if (showsLogin(guest, member)) return report('user', member, diagnosis, memberOutlook(diagnosis), []);
  const same = member.body === guest.body;
  const message = `Nothing shows that the login was accepted: ${same ? 'the page is the same as a guest’s' : 'the page still offers a login'}.`;
  return report(
    'user',
    member,
    diagnosis,
    [],
    [['login-unconfirmed', message, same ? undefined : 'warning']],
  );
}

/** Prints what a client does with a URL's headers. Returns whether they are free of errors. */
export async function check(
  address: string,
  { json, user }: { json?: boolean; user?: string },
): Promise<boolean> {
  const url = URL.canParse(address) ? webLocation(address, address) : undefined;
  if (!url) throw new Error('check needs an http or https URL with no password in it');
  const guest = await visitAsGuest(url);
  const responses = [
    await checkGuest(guest),
    ...(user === undefined ? [] : [await checkMember(guest, user)]),
  ];
  const ok = responses.every(({ findings }) => findings.every(({ level }) => level !== 'error'));

  const blocks = responses.map(({ as, url, status, kind, challenges, client, findings }) =>
    [
      `As a ${as}: ${status} ${url} (${kind})`,
      ...challenges.map(
        ({ scheme, realm }) => `challenge: ${displayBytes(scheme)}, realm "${displayBytes(realm)}"`,
      ),
      ...client,
      ...findings.map(({ level, message }) => `${level}: ${message}`),
    ].join('\n  '),
  );
  console.log(
    json
      ? JSON.stringify({ ok, responses }, null, 2)
      : [...blocks, ok ? 'No errors.' : 'The headers have errors.'].join('\n'),
  );
  return ok;
}
