import type { Held, Proposed } from "./protocol.js";
import type { JoinFields, Plan, TicketOptions } from "./ticket.js";

export type MatchFields = JoinFields<
  "rating" | "position" | "attributes" | "pings_ms" | "rating_range" | "blocks" | "party" |
  "party_code"
>;
export type AssignFields = JoinFields<"servers" | "needs">;
export type ScheduleFields = JoinFields<"slots" | "weights" | "within_s" | "after_s" | "weight">;

export interface MatchOptions extends TicketOptions {
  /**
   * Answers a ready check, once for each. Without it every check is accepted. The signal aborts
   * when the check needs no more from you, and any answer after that is passed over.
   */
  ready?: (proposed: Proposed, signal: AbortSignal) => boolean | Promise<boolean>;
}

export interface AssignOptions extends TicketOptions {
  /**
   * Is asked for each group that the ticket holds, and gives a server's name to commit to that,
   * true for the group's first, or false to wait for `commit_at`. The signal aborts when the group
   * changes, and any answer after that is passed over.
   */
  commit?: (held: Held, signal: AbortSignal) => string | boolean | Promise<string | boolean>;
}

export function matchPlan({ signal, onEvent, ready = () => true }: MatchOptions): Plan {
  return {
    kind: "match", signal, onEvent,
    questionIn(event, ticket) {
      if (event.type !== "proposed") return undefined;
      return async (over) =>
        ({ type: await ready(event, over) ? "accept" : "decline", match: event.match, ticket });
    },
  };
}

export function assignPlan({ signal, onEvent, commit }: AssignOptions): Plan {
  return {
    kind: "assign", signal, onEvent,
    questionIn(event, ticket) {
      if (event.type !== "held" || !commit) return undefined;
      return async (over) => {
        const choice = await commit(event, over);
        if (!choice) return undefined;
        return { type: "commit", ticket, server: choice === true ? undefined : choice };
      };
    },
  };
}

export function schedulePlan({ signal, onEvent }: TicketOptions): Plan {
  return { kind: "schedule", signal, onEvent };
}
