// A popup closes when the user goes to fetch a password from elsewhere. What they had typed waits here, in memory.
import browser from 'webextension-polyfill';
import { noted } from '../../failures/index.ts';

const LIFETIME = 3 * 60_000;
const NAME = 'draft';

type Fields = Record<string, string>;
type Stored = { form: string; fields: Fields };

/** There is one draft at a time. `form` names its tab and its space, so that it can go to no other. */
export function createDrafts() {
  const { alarms, storage } = browser;
  const drop = () => storage.session.remove(NAME).catch(noted('drop draft'));
  alarms.onAlarm.addListener(({ name }) => void (name === NAME && drop()));

  return {
    drop,

    async keep(form: string, fields: Fields): Promise<void> {
      void alarms.create(NAME, { when: Date.now() + LIFETIME });
      await storage.session.set({ [NAME]: { form, fields } satisfies Stored }).catch(noted('keep draft'));
    },

    /** The draft, if it is of one of this tab's forms. */
    async of(tabId: number): Promise<Stored | undefined> {
      const draft = (await storage.session.get(NAME))[NAME] as Stored | undefined;
      return draft?.form.startsWith(`${tabId} `) ? draft : undefined;
    },
  };
}

export type Drafts = ReturnType<typeof createDrafts>;
