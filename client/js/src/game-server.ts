import { BideError, errorFrom, hasCode } from "./error.js";
import { notify } from "./listeners.js";
import type { Call, Outbox } from "./outbox.js";
import type * as protocol from "./protocol.js";
import type { Fields } from "./requests.js";
import { saySame } from "./same.js";

export type OfferFields = Fields<protocol.Offer> & { queue: string };

export interface OfferOptions {
  /** Warm up for this ticket. `onDrop` or `onRun` follows. */
  onPrepare?: (prepare: protocol.Prepare) => void;
  onDrop?: (drop: protocol.Drop) => void;
  /** Run this game, and `release` it when it is over. It is called once for each game. */
  onRun?: (run: protocol.Run, server: GameServer) => void;
  /** The players of the running game have changed. */
  onRoster?: (roster: protocol.Roster) => void;
  /** A backend has ended this game for you. */
  onRelease?: (run: protocol.Run) => void;
  /** The server is off offer for good, without your asking. */
  onLost?: (error: BideError) => void;
}

/** A game server on offer. By default it is offered again whenever bide has forgotten it. */
export interface GameServer {
  /** The game that it runs, with the latest roster. */
  readonly game: protocol.Run | undefined;
  /** Ends the running game, if there is one and it is the one given, and goes back on offer. */
  release(game?: protocol.Run): Promise<void>;
  /** Takes those who have `left` off the roster, and asks for players for the empty seats. */
  backfill(fields?: Pick<protocol.Backfill, "left" | "seats">): Promise<protocol.Roster>;
  stopBackfill(): Promise<protocol.Roster>;
  withdraw(): Promise<void>;
}

export type Order = protocol.Duty | protocol.Drop | protocol.Roster | protocol.Withdrawn;

export class OfferedServer implements GameServer {
  readonly #outbox: Outbox;
  readonly #offer: protocol.Offer;
  readonly #name: { queue: string; server: string };
  readonly #options: OfferOptions;
  readonly #onEnd: () => void;
  #preparing: protocol.Prepare | undefined;
  #game: protocol.Run | undefined;
  #releasing: protocol.Run | undefined;
  #offering: Call | undefined;
  #withdrawal: Promise<void> | undefined;
  /** Keeps a withdrawal that has worked from being repeated on whoever has the name by now. */
  #onUnlisted: (() => void) | undefined;
  /** Whether bide has this server, as far as we have heard. */
  #listed = false;
  #started = false;
  #ended = false;

  constructor(outbox: Outbox, fields: OfferFields, options: OfferOptions, onEnd: () => void) {
    this.#outbox = outbox;
    this.#offer = { ...fields, type: "offer" };
    this.#name = { queue: fields.queue, server: fields.server };
    this.#options = options;
    this.#onEnd = onEnd;
  }

  get game(): protocol.Run | undefined {
    return this.#game;
  }

  async start(): Promise<void> {
    try {
      await this.#putOnOffer();
      this.#started = true;
    } catch (error) {
      this.end();
      throw error;
    }
  }

  async release(game = this.#game): Promise<void> {
    if (!game || !isSame(game, this.#game)) return;
    this.#releasing = game;
    if (this.#listed) {
      const { ticket, player } = game;
      await this.#outbox.send({ type: "release", ...this.#name, ticket, player }).reply
        .catch(unlessUnlisted);
    }
    if (isSame(game, this.#game)) this.#game = undefined;
    this.#offerAgain();
  }

  async backfill(fields: Pick<protocol.Backfill, "left" | "seats"> = {}): Promise<protocol.Roster> {
    return this.#outbox.send({ ...fields, type: "backfill", ...this.#match() }).reply;
  }

  async stopBackfill(): Promise<protocol.Roster> {
    return this.#outbox.send({ type: "stop_backfill", ...this.#match() }).reply;
  }

  withdraw(): Promise<void> {
    return (this.#withdrawal ??= this.#takeOffOffer());
  }

  receive(order: Order): void {
    if (order.type === "roster") return this.#seat(order);
    if (order.type === "drop") return this.#stopPreparing(order);
    if (order.type === "withdrawn") return this.#beWithdrawn(order);
    // As a reply it says only that the request was taken, and the server may be busy by now.
    if (order.type === "offered" && order.ref !== undefined) this.#listed = true;
    else this.#stand(order);
  }

  /** Catches up with a welcome, which has the duty of every server that bide knows. */
  resume(duty: protocol.Duty | undefined, rejoin: boolean): void {
    if (duty) return this.#stand(duty);
    if (this.#listed && !rejoin) {
      this.end(new BideError("withdrawn", `bide has forgotten the server "${this.#name.server}"`));
    }
    this.#listed = false;
    this.#stopPreparing();
    this.#onUnlisted?.();
    this.#offerAgain();
  }

  /** None for a server that bide has forgotten, whose name may be another's by now. */
  farewells(): protocol.Withdraw[] {
    return this.#listed || this.#offering ? [{ type: "withdraw", ...this.#name }] : [];
  }

  end(error?: BideError): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#listed = false;
    this.#offering = undefined;
    this.#onEnd();
    this.#stopPreparing();
    if (error && this.#started && !this.#withdrawal) notify(this.#options.onLost, error);
  }

  // Reports each step from what the server was doing to this, whether or not it was told them.
  #stand(duty: protocol.Duty): void {
    const task = duty.type === "offered" ? undefined : duty;
    this.#listed = true;
    if (!isSame(task, this.#preparing)) this.#stopPreparing();
    const over = isSame(task, this.#game) ? undefined : this.#game;
    if (over) {
      this.#game = undefined;
      if (!isSame(over, this.#releasing)) notify(this.#options.onRelease, over);
    }
    if (duty.type === "prepare" && !this.#preparing) {
      this.#preparing = duty;
      notify(this.#options.onPrepare, duty);
    } else if (duty.type === "run" && !this.#game) {
      this.#preparing = this.#releasing = undefined;
      this.#game = duty;
      notify(this.#options.onRun, duty, this);
    } else if (duty.type === "run" && duty.match && duty.teams) {
      this.#seat({ ...duty, type: "roster", match: duty.match, teams: duty.teams });
    }
  }

  #seat(roster: protocol.Roster): void {
    const game = this.#game;
    if (game?.match !== roster.match) return;
    this.#game = { ...game, teams: roster.teams, seats_wanted: roster.seats_wanted };
    if (!saySame(game.teams, roster.teams)) notify(this.#options.onRoster, roster);
  }

  #stopPreparing(drop?: protocol.Drop): void {
    if (!this.#preparing) return;
    const { queue, server, ticket, player } = this.#preparing;
    this.#preparing = undefined;
    const time = Date.now() / 1000;
    notify(this.#options.onDrop, drop ?? { type: "drop", time, queue, server, ticket, player });
  }

  #beWithdrawn(withdrawn: protocol.Withdrawn): void {
    if (!this.#withdrawal) return this.end(errorFrom(withdrawn));
    // The name stays taken here until the withdrawal that was asked for has its reply.
    this.#listed = false;
    this.#stopPreparing();
  }

  async #putOnOffer(): Promise<void> {
    this.#offering = this.#outbox.send(this.#offer);
    await this.#offering.reply;
    this.#offering = undefined;
  }

  // A game that bide has forgotten goes on, and an offer before its release would invite a second.
  #offerAgain(): void {
    if (this.#listed || this.#game || this.#offering || this.#withdrawal || this.#ended) return;
    this.#putOnOffer().catch((error: BideError) => this.end(error));
  }

  async #takeOffOffer(): Promise<void> {
    const [withdraw] = this.farewells();
    this.#offering?.abandon();
    try {
      if (!withdraw) return;
      const call = this.#outbox.send(withdraw, true);
      await new Promise((resolve, reject) => {
        call.reply.catch(unlessUnlisted).then(resolve, reject);
        this.#onUnlisted = () => resolve(call.abandon());
      });
    } finally {
      this.end();
    }
  }

  #match(): { queue: string; server: string; match: string } {
    const match = this.#game?.match;
    if (match !== undefined) return { ...this.#name, match };
    throw new BideError("unknown_game", `the server "${this.#name.server}" runs no match`);
  }
}

type Task = protocol.Prepare | protocol.Run;

// A ticket's id is unique only to its owner.
function isSame(one: Task | undefined, other: Task | undefined): boolean {
  return one !== undefined && one.ticket === other?.ticket && one.player === other.player;
}

function unlessUnlisted(error: unknown): void {
  if (!hasCode(error, "unknown_server")) throw error;
}
