import messages from '../../../public/_locales/en/messages.json';
import { decodeText } from '../../protocol/bytes.ts';
import { type Diagnosis, diagnose, type Observation } from '../../protocol/diagnose.ts';
import { displayBytes } from '../../protocol/display-text.ts';
import { webLocation } from '../../protocol/response.ts';
import { guestOutlook, memberOutlook } from './outlook.ts';
import { askPassword } from './password.ts';
import { rankChallenges, visitAsGuest, visitAsUser } from './visit.ts';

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
  errors: [code: string, message: string][],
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
      ...errors.map(([code, message]) => ({ level: 'error', code, message })),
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
  const ranked = await rankChallenges(guest);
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

async function checkMember(guest: Observation, username: string) {
  const { response, outcome } = await visitAsUser(guest, {
    username,
    password: await askPassword({ twice: false }),
  });
  const diagnosis = diagnose(response);
  if (outcome === 'accepted') return report('user', response, diagnosis, memberOutlook(diagnosis), []);
  const notice = outcome === 'forged' || outcome === 'unproven' ? 'notice_forged' : 'notice_rejected';
  return report('user', response, diagnosis, [], [['login-failed', sentence(notice)]]);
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
