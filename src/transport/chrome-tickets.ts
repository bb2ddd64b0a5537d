// A ticket is a rule for one load of one URL. It carries a header that no standing rule can.
import { decodeText } from '../protocol/bytes.ts';
import { RecentMap } from '../protocol/recent-map.ts';
import type { Request } from '../session/exchange.ts';
import type { Session } from '../session/session.ts';
import type { Login } from '../session/state.ts';
import { endTurn, isLive } from '../session/turns.ts';
import { type Rule, type Ticket, ticketRules } from './chrome-rules.ts';

const LIFETIME = 10_000;
const MAX_ALIASES = 100;

export function createTickets() {
  const tickets = new Set<Ticket & { login: Login; requestId: string }>();
  const aliases = new RecentMap<string, string>(MAX_ALIASES);
  const idOf = (requestId: string): string => aliases.get(requestId) ?? requestId;

  return {
    /** A load by ticket continues the exchange of the request that it repeats, and takes its id. */
    idOf,

    /** Whether a ticket waits to repeat this request. */
    awaits: (requestId: string): boolean => [...tickets].some((each) => each.requestId === idOf(requestId)),

    rules: (session: Session): Rule[] =>
      [...tickets].filter(({ login }) => isLive(session, login)).flatMap(ticketRules),

    issue(session: Session, { id, tabId, url }: Request, login: Login, header: string): Promise<void> {
      const ticket = { tabId, url, header: decodeText(header), login, requestId: id };
      tickets.add(ticket);
      setTimeout(() => {
        if (!tickets.delete(ticket)) return;
        endTurn(session, login, id);
        void session.commit();
      }, LIFETIME);
      return session.commit();
    },

    /** Uses up the ticket with which a request left. False when it had none. */
    redeem(session: Session, requestId: string, { tabId, url, header }: Ticket): boolean {
      const ticket = [...tickets].find(
        (each) => each.tabId === tabId && each.url === url && each.header === header,
      );
      if (!ticket) return false;
      tickets.delete(ticket);
      aliases.set(requestId, ticket.requestId);
      void session.commit();
      return true;
    },
  };
}
