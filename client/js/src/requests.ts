import type * as protocol from "./protocol.js";

/** A message's own fields, without those that the client fills in. */
export type Fields<Message> = Omit<Message, "type" | "ref">;

/** Whatever a client may send, but for the two whose effect must outlast the connection. */
export type Request = Exclude<protocol.ClientMessage, protocol.Hello | protocol.Subscribe>;

interface Replies {
  accept: protocol.Accepted;
  backfill: protocol.Roster;
  cancel: protocol.Cancelled;
  commit: protocol.Assigned;
  create_party: protocol.Party;
  decline: protocol.Cancelled;
  hello: protocol.Welcome;
  join: protocol.TicketEvent;
  join_party: protocol.Party;
  leave_party: protocol.Party;
  offer: protocol.Offered;
  ping: protocol.Pong;
  release: protocol.Offered;
  status: protocol.Status;
  stop_backfill: protocol.Roster;
  subscribe: protocol.Subscribed;
  withdraw: protocol.Withdrawn;
}

/** The direct reply to a request that is not refused. */
export type Reply<Sent extends protocol.ClientMessage> = Replies[Sent["type"]];

/** Whether it does no harm to send this again when the server may have obeyed it already. */
export function isRepeatable(request: protocol.ClientMessage): boolean {
  switch (request.type) {
    case "ping":
    case "status":
    case "subscribe":
    case "offer":
    case "cancel":
    case "commit":
    case "create_party":
    case "join_party":
    case "leave_party":
      return true;
    // Each names its proposal, and a late one touches nothing.
    case "accept":
    case "decline":
      return true;
    case "join":
      return Boolean(request.ticket);
    // Unless they name the game, they could reach the server's next.
    case "release":
      return Boolean(request.server && request.ticket);
    case "stop_backfill":
      return Boolean(request.match);
    // A number of seats would be asked for afresh, on top of those filled meanwhile.
    case "backfill":
      return Boolean(request.match) && !request.seats;
    // A withdrawn server's name may have gone to another, and unknown requests could do anything.
    default:
      return false;
  }
}
