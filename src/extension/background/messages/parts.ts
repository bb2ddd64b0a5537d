import type { Session } from '../../session/index.ts';
import type { Visits } from '../../transport/visits.ts';
import type { Inspector } from '../display/inspector.ts';
import type { FollowedSync } from '../events/sync.ts';
import type { Drafts } from '../storage/drafts.ts';
import type { FailureLog } from '../storage/failure-log.ts';
import type { PolicySource } from '../storage/policy.ts';
import type { SavedLogins } from '../storage/saved-logins.ts';
import type { StoredSettings } from '../storage/settings.ts';

/** What the answers to the extension's pages are made from. */
export interface Parts {
  visits: Visits;
  session: Session;
  settings: StoredSettings;
  saved: SavedLogins;
  policy: PolicySource;
  inspector: Inspector;
  failures: FailureLog;
  drafts: Drafts;
  sync: FollowedSync;
}
