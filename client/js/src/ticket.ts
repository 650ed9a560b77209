import { BideError, errorFrom, hasCode } from "./error.js";
import { notify } from "./listeners.js";
import type { Call, Outbox } from "./outbox.js";
import type * as protocol from "./protocol.js";
import { saySame } from "./same.js";

/** Whatever the server says about one ticket. */
export type TicketUpdate = protocol.TicketEvent | protocol.ShareChanged;

export interface TicketOptions {
  /** Cancels the ticket, and rejects with the signal's reason unless the result came first. */
  signal?: AbortSignal;
  /** Hears each event of the ticket once, the last included. */
  onEvent?: (event: TicketUpdate) => void;
}

export type JoinFields<Own extends keyof protocol.Join> =
  Pick<protocol.Join, "queue" | "ticket" | "player" | "timeout_s" | Own>;

export type Kind = protocol.QueueMetrics["kind"];
export type Result = protocol.Matched | protocol.Assigned | protocol.Scheduled;
type Answer = protocol.Accept | protocol.Decline | protocol.Commit;

/** Gives the request that answers an event. The signal aborts once that would come too late. */
export type Question = (signal: AbortSignal) => Promise<Answer | undefined>;

/** What a caller wants of a ticket. */
export interface Plan extends TicketOptions {
  kind: Kind;
  questionIn?: (event: TicketUpdate, ticket: string) => Question | undefined;
}

/** For each event: whether it is a ticket's last, and the one kind of queue that has it. */
export const traits: Record<TicketUpdate["type"], { ends?: true; kind?: Kind }> = {
  queued: {},
  requeued: {},
  cancelled: { ends: true },
  expired: { ends: true },
  unserved: { ends: true },
  proposed: { kind: "match" },
  accepted: { kind: "match" },
  matched: { kind: "match", ends: true },
  held: { kind: "assign" },
  assigned: { kind: "assign", ends: true },
  scheduled: { kind: "schedule", ends: true },
  shared: { kind: "share" },
  share_changed: { kind: "share" },
};

/** One ticket, from its join to its end. */
export class Ticket {
  readonly result: Promise<Result>;
  readonly #id: string;
  readonly #outbox: Outbox;
  readonly #plan: Plan;
  readonly #onEnd: () => void;
  /** As it was when it was asked for, whatever the caller does to its lists afterwards. */
  readonly #asked: protocol.Join;
  readonly #askedAt = Date.now();
  #join: Call;
  #resolve!: (result: Result) => void;
  #reject!: (reason: unknown) => void;
  #latest: TicketUpdate | undefined;
  #question: { controller: AbortController; answer?: Call } | undefined;
  #cancelling: { reason: unknown; call?: Call } | undefined;
  #declining = false;
  #ended = false;

  constructor(outbox: Outbox, join: protocol.Join & { ticket: string }, plan: Plan,
    onEnd: () => void) {
    this.#id = join.ticket;
    this.#outbox = outbox;
    this.#plan = plan;
    this.#onEnd = onEnd;
    this.result = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#asked = JSON.parse(JSON.stringify(join)) as protocol.Join;
    this.#join = this.#send(join);
    plan.signal?.addEventListener("abort", this.#abort);
  }

  get isCancelling(): boolean {
    return this.#cancelling !== undefined;
  }

  /** Catches up with a welcome, which has the latest event of every ticket the server knows. */
  resume(event: TicketUpdate | undefined, rejoin: boolean): void {
    if (event && !saySame(event, this.#latest)) {
      this.receive(event);
    } else if (!event && this.#latest) {
      if (this.#declining) this.fail(declined());
      else if (rejoin && !this.#cancelling) this.#rejoin();
      else this.fail(new BideError("ticket_lost", "the server has forgotten the ticket"));
    }
  }

  receive(event: TicketUpdate): void {
    if (this.#ended) return;
    this.#latest = event;
    this.#join.abandon();
    this.#dropQuestion();
    const { kind = this.#plan.kind, ends } = traits[event.type];
    if (kind !== this.#plan.kind) {
      const error = new BideError("wrong_kind", `the queue "${event.queue}" is of kind ${kind}`);
      return ends ? this.fail(error) : this.cancel(error);
    }
    // Settled before the listener hears, so that nothing it does can lose the result.
    if (ends) this.#conclude(event);
    notify(this.#plan.onEvent, event);
    const question = this.#plan.questionIn?.(event, this.#id);
    if (question && !this.#ended && !this.#cancelling) void this.#ask(question);
  }

  /** Only the server can say whether this came in time, so the result waits for its word. */
  cancel(reason: unknown): void {
    if (this.#ended || this.#cancelling) return;
    this.#cancelling = { reason };
    this.#join.abandon();
    this.#dropQuestion();
    if (!this.#join.wasSent()) return this.fail(reason);
    this.#cancelling.call = this.#outbox.send({ type: "cancel", ticket: this.#id });
    // The event that makes a cancel too late comes before that refusal does.
    this.#cancelling.call.reply.catch(() => this.fail(reason));
  }

  fail(error: unknown): void {
    if (this.#ended) return;
    this.#end();
    this.#reject(this.#cancelling ? this.#cancelling.reason : error);
  }

  readonly #abort = () => this.cancel(this.#plan.signal?.reason);

  #send(join: protocol.Join): Call {
    const call = this.#outbox.send(join);
    call.reply.catch((error: unknown) => this.fail(error));
    return call;
  }

  #rejoin(): void {
    if (this.#ended) return;
    const join = leftOf(this.#asked, Math.max(Date.now() - this.#askedAt, 0) / 1000);
    if (!join) return this.fail(new BideError("expired", "the ticket expired during an outage"));
    this.#latest = undefined;
    this.#join = this.#send(join);
    this.#dropQuestion();
  }

  #conclude(event: TicketUpdate): void {
    if (event.type === "cancelled" || event.type === "expired" || event.type === "unserved") {
      return this.fail(errorFrom(event));
    }
    this.#end();
    this.#resolve(event as Result);
  }

  async #ask(question: Question): Promise<void> {
    const controller = new AbortController();
    this.#question = { controller };
    try {
      const answer = await question(controller.signal);
      if (!answer || controller.signal.aborted) return;
      // A "no" holds even if the check ends before it arrives, and leaves the ticket requeued.
      if (answer.type === "decline") return await this.#decline(answer);
      this.#question.answer = this.#outbox.send(answer);
      await this.#question.answer.reply;
    } catch (error) {
      if (!controller.signal.aborted && !hasCode(error, "too_late")) this.cancel(error);
    }
  }

  async #decline(decline: protocol.Decline): Promise<void> {
    this.#declining = true;
    try {
      await this.#outbox.send(decline).reply;
    } catch {
      this.cancel(declined());
    }
  }

  #dropQuestion(): void {
    const question = this.#question;
    this.#question = undefined;
    question?.answer?.abandon();
    question?.controller.abort();
  }

  #end(): void {
    this.#ended = true;
    this.#plan.signal?.removeEventListener("abort", this.#abort);
    this.#join.abandon();
    this.#cancelling?.call?.abandon();
    this.#onEnd();
    this.#dropQuestion();
  }
}

function declined(): BideError {
  return new BideError("cancelled", "the ticket was cancelled: declined");
}

/** The same join with the time that has passed taken off, unless that leaves it none. */
function leftOf(join: protocol.Join, passedS: number): protocol.Join | undefined {
  const left = { ...join };
  for (const field of ["timeout_s", "within_s", "after_s"] as const) {
    const seconds = join[field];
    if (!seconds) continue;
    if (seconds <= passedS && field !== "after_s") return undefined;
    left[field] = Math.max(seconds - passedS, 0);
  }
  return left;
}
