import type { BideError } from "./error.js";
import type { Outbox } from "./outbox.js";
import type { ServerMessage } from "./protocol.js";

/**
 * A bide that stops without a journal ends every ticket and server as it hangs up, in words that it
 * also has for one that is meant to stay ended. This holds those back until it is clear which.
 */
export class Farewells {
  readonly #outbox: Outbox;
  readonly #passOn: (message: ServerMessage) => void;
  #held: ServerMessage[] = [];

  constructor(outbox: Outbox, passOn: (message: ServerMessage) => void) {
    this.#outbox = outbox;
    this.#passOn = passOn;
  }

  receive(message: ServerMessage): void {
    // A bide that still answers has not hung up.
    if ("ref" in message) this.#believe();
    else if (mayBeFarewell(message)) return this.#hold(message);
    this.#passOn(message);
  }

  lose(why: BideError): void {
    if (why.code === "shutting_down") this.#held = [];
    this.#believe();
  }

  #hold(message: ServerMessage): void {
    if (this.#held.push(message) === 1) this.#outbox.send({ type: "ping" }).reply.catch(() => {});
  }

  #believe(): void {
    for (const message of this.#held.splice(0)) this.#passOn(message);
  }
}

function mayBeFarewell(message: ServerMessage): boolean {
  return message.type === "withdrawn" ||
    (message.type === "cancelled" && message.reason === "disconnected") ||
    (message.type === "unserved" && message.reason === "server_lost");
}
