import { BideError } from "./error.js";
import { OfferedServer } from "./game-server.js";
import type { GameServer, OfferFields, OfferOptions } from "./game-server.js";
import type { Outbox } from "./outbox.js";
import type { ServerMessage, Welcome, Withdraw } from "./protocol.js";

/** The game servers that the client speaks for, by queue and name. */
export class GameServers {
  readonly #outbox: Outbox;
  readonly #rejoin: boolean;
  readonly #servers = new Map<string, OfferedServer>();

  constructor(outbox: Outbox, rejoin: boolean) {
    this.#outbox = outbox;
    this.#rejoin = rejoin;
  }

  async offer(fields: OfferFields, options: OfferOptions): Promise<GameServer> {
    if (!fields.queue) throw new BideError("missing_field", 'the field "queue" is missing');
    const key = keyOf(fields);
    if (this.#servers.has(key)) {
      throw new BideError("server_conflict", `the server "${fields.server}" is already on offer`);
    }
    const forget = () => this.#servers.delete(key);
    const server = new OfferedServer(this.#outbox, fields, options, forget);
    this.#servers.set(key, server);
    await server.start();
    return server;
  }

  receive(message: ServerMessage): void {
    switch (message.type) {
      case "offered":
      case "prepare":
      case "drop":
      case "run":
      case "roster":
      case "withdrawn":
        this.#servers.get(keyOf(message))?.receive(message);
    }
  }

  resume(welcome: Welcome): void {
    const duties = new Map(welcome.servers?.map((duty) => [keyOf(duty), duty]));
    for (const [key, server] of this.#servers) server.resume(duties.get(key), this.#rejoin);
  }

  farewells(): Withdraw[] {
    return [...this.#servers.values()].flatMap((server) => server.farewells());
  }

  close(error?: BideError): void {
    for (const server of this.#servers.values()) server.end(error);
  }
}

function keyOf({ queue, server }: { queue: string; server: string }): string {
  return `${queue.length}:${queue}${server}`;
}
