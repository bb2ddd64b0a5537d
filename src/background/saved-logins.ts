import browser from 'webextension-polyfill';
import { decodeText } from '../protocol/bytes.ts';
import type { FindScheme } from '../protocol/schemes/registry.ts';
import type { Host } from '../session/session.ts';
import { PRIVATE_STORE } from '../session/space.ts';
import type { Login, Offer } from '../session/state.ts';
import { isWeaker } from '../session/strength.ts';
import { type Entry, entriesFor } from '../vault/entry.ts';
import { createVault } from '../vault/vault.ts';
import { deviceKey } from './device-key.ts';

export type Account = Pick<Entry, 'id' | 'username' | 'rejected'>;

export const LOCK_ALARM = 'lock';

/** The vault as the session logic sees it. */
export function createSavedLogins(schemes: FindScheme) {
  const vault = createVault({
    lasting: browser.storage.local,
    session: browser.storage.session,
    deviceKey,
    now: () => Date.now(),
    wakeAt: (when) => void browser.alarms.create(LOCK_ALARM, { when }),
  });

  const entries = async (offer: Offer) =>
    entriesFor(await vault.at(offer.space.origin), offer, (scheme) => schemes(scheme).entry === 'password');

  async function keep({ identity, space, offer, remember, savedId }: Login): Promise<void> {
    if (!identity || space.store === PRIVATE_STORE) return;
    const known = (await entries(offer)).find(({ id, username }) =>
      savedId ? id === savedId : username === identity.username,
    );
    const { origin, proxy, scheme } = space;
    if (remember) {
      const place = known ?? { origin, proxy, realm: decodeText(space.realm) };
      await vault.put([
        { ...place, ...identity, scheme, automatic: remember.automatic, rejected: undefined },
      ]);
    } else if (known && (known.rejected || known.scheme !== scheme)) {
      await vault.update(known.id, { rejected: undefined, scheme });
    }
  }

  const host: Host['saved'] = {
    async find(offer) {
      const found = await entries(offer);
      // After one refusal no other account is tried either: each try may count towards a lockout.
      const automatic = found.find((entry) => entry.automatic);
      const stronger = found.some(
        ({ scheme }) => scheme && isWeaker(offer.strength, schemes(scheme).strength()),
      );
      return { known: found.length > 0, stronger, automatic: automatic?.rejected ? undefined : automatic };
    },
    // The form offers "Remember" only while the vault is open, and a login works whether it is saved or not.
    accepted: (login) => void keep(login).catch(() => {}),
    rejected: (id) => void vault.update(id, { rejected: true }).catch(() => {}),
  };

  return {
    ...host,
    vault,
    entries,
    accounts: async (offer: Offer): Promise<Account[]> =>
      (await entries(offer)).map(({ id, username, rejected }) => ({ id, username, rejected })),
  };
}

export type SavedLogins = ReturnType<typeof createSavedLogins>;
