import { BideError } from "./error.js";
import type { Outbox } from "./outbox.js";
import type { Cancel, Join, ServerMessage, Welcome } from "./protocol.js";
import type { Fields } from "./requests.js";
import { Ticket, traits } from "./ticket.js";
import type { Plan, TicketUpdate } from "./ticket.js";

/** The client's open tickets, by id. */
export class Tickets {
  readonly #outbox: Outbox;
  readonly #rejoin: boolean;
  readonly #awaited = new Map<string, Ticket>();
  /** Open tickets that no promise waits on: those of `request`, or of an earlier client. */
  readonly #strays = new Set<string>();
  // A player's ids must differ from those of its earlier clients. Opponents see them, so they are
  // no secret.
  readonly #prefix = crypto.getRandomValues(new Uint32Array(2))
    .reduce((text, word) => text + word.toString(36), "");
  #issued = 0;

  constructor(outbox: Outbox, rejoin: boolean) {
    this.#outbox = outbox;
    this.#rejoin = rejoin;
  }

  named(fields: Fields<Join>): Join & { ticket: string } {
    const ticket = fields.ticket ? String(fields.ticket) : `${this.#prefix}-${++this.#issued}`;
    return { ...fields, type: "join", ticket };
  }

  open(fields: Fields<Join>, plan: Plan): Ticket {
    if (plan.signal?.aborted) throw plan.signal.reason;
    const join = this.named(fields);
    const id = join.ticket;
    if (this.#awaited.has(id)) {
      throw new BideError("ticket_conflict", `the ticket "${id}" is already being waited on`);
    }
    const ticket = new Ticket(this.#outbox, join, plan, () => this.#awaited.delete(id));
    this.#awaited.set(id, ticket);
    this.#strays.delete(id);
    return ticket;
  }

  receive(message: ServerMessage): void {
    if (!isUpdate(message) || message.ticket === undefined) return;
    const ticket = this.#awaited.get(message.ticket);
    if (ticket) ticket.receive(message);
    else if (traits[message.type].ends) this.#strays.delete(message.ticket);
    else this.#strays.add(message.ticket);
  }

  resume(welcome: Welcome): void {
    const latest = new Map(welcome.tickets.filter(isUpdate).map((event) => [event.ticket, event]));
    const known = new Set(welcome.tickets.map((event) => event.ticket));
    this.#strays.clear();
    for (const [id, event] of latest) {
      if (id !== undefined && !this.#awaited.has(id)) this.receive(event);
    }
    // In their first order, since a node that joins again must come after its neighbours.
    for (const [id, ticket] of [...this.#awaited]) {
      // An event of a later release is passed over, but shows that its ticket is there.
      if (latest.has(id) || !known.has(id)) ticket.resume(latest.get(id), this.#rejoin);
    }
  }

  cancelStrays(): void {
    for (const ticket of this.#strays) {
      // A refusal means that it has ended anyway.
      this.#outbox.send({ type: "cancel", ticket }).reply.catch(() => {});
    }
  }

  farewells(): Cancel[] {
    return [...this.#awaited.keys(), ...this.#strays].map((ticket) => ({ type: "cancel", ticket }));
  }

  close(why: BideError): void {
    for (const ticket of this.#awaited.values()) ticket.fail(why);
  }
}

function isUpdate(message: ServerMessage): message is TicketUpdate {
  return Object.hasOwn(traits, message.type);
}
