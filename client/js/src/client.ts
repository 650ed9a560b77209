import { BideError } from "./error.js";
import { Farewells } from "./farewells.js";
import type { GameServer, OfferFields, OfferOptions } from "./game-server.js";
import { GameServers } from "./game-servers.js";
import { assignPlan, matchPlan, schedulePlan } from "./kinds.js";
import type {
  AssignFields, AssignOptions, MatchFields, MatchOptions, ScheduleFields,
} from "./kinds.js";
import { loadSocketClass } from "./link.js";
import type { Link, SocketClass } from "./link.js";
import { Listeners } from "./listeners.js";
import { Outbox } from "./outbox.js";
import { Parties } from "./parties.js";
import type * as protocol from "./protocol.js";
import type { Fields, Reply, Request } from "./requests.js";
import { Session } from "./session.js";
import type { ConnectOptions, State } from "./session.js";
import { share } from "./share.js";
import type { ShareFields, ShareNode, ShareOptions } from "./share.js";
import { hasTopic, Subscriptions } from "./subscriptions.js";
import type { SubscribeFields, SubscribeOptions, TopicMessage } from "./subscriptions.js";
import type { TicketOptions } from "./ticket.js";
import { Tickets } from "./tickets.js";
import { socketUrl } from "./url.js";

/** What the listener of each event is given. */
export interface ClientEvents {
  /** The error is why the connection was lost, or why the client has given up. */
  state: [state: State, error?: BideError];
  /** Each message as the server sent it. */
  message: [message: protocol.ServerMessage];
  /** A party has changed, or awaits you in a queue. With no members, you are in none. */
  party: [party: protocol.Party];
}

/**
 * Connects to bide, and from then on stays connected until it is closed. With no URL it takes
 * BIDE_URL in Node, or else ws://127.0.0.1:7400/v1/ws.
 */
export async function connect(url?: string | URL, options: ConnectOptions = {}): Promise<Client> {
  const { signal } = options;
  const Socket = await loadSocketClass();
  if (signal?.aborted) throw signal.reason;
  const client = new Client(socketUrl(url), Socket, options);
  const abort = () => void client.close();
  signal?.addEventListener("abort", abort);
  const failure = await new Promise<{ reason: unknown } | undefined>((resolve) => {
    const stop = client.on("state", (state, error) => {
      stop();
      signal?.removeEventListener("abort", abort);
      resolve(state === "open" ? undefined : { reason: error ?? signal?.reason });
    });
  });
  if (failure) throw failure.reason;
  return client;
}

export class Client {
  readonly #listeners: { [Name in keyof ClientEvents]: Listeners<ClientEvents[Name]> } =
    { state: new Listeners(), message: new Listeners(), party: new Listeners() };
  readonly #parties = new Parties((party) => this.#listeners.party.emit(party));
  readonly #outbox: Outbox;
  readonly #tickets: Tickets;
  readonly #servers: GameServers;
  readonly #subscriptions: Subscriptions;
  readonly #farewells: Farewells | undefined;
  readonly #session: Session;
  #state: State = "reconnecting";
  // Nobody is given a client before its first welcome.
  #welcome!: protocol.Welcome;
  #cancelsStrays: boolean;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(url: string, Socket: SocketClass, options: ConnectOptions) {
    const { rejoin = true } = options;
    this.#cancelsStrays = !options.keepTickets;
    this.#outbox = new Outbox(options.retryForMs ?? 30_000);
    this.#tickets = new Tickets(this.#outbox, rejoin);
    this.#servers = new GameServers(this.#outbox, rejoin);
    this.#subscriptions = new Subscriptions(this.#outbox);
    if (rejoin) this.#farewells = new Farewells(this.#outbox, (message) => this.#deal(message));
    this.#session = new Session(url, Socket, options, {
      onOpen: (link, welcome) => this.#resume(link, welcome),
      onMessage: (message) => this.#receive(message),
      onLost: (error) => {
        this.#outbox.lose(error);
        this.#farewells?.lose(error);
        this.#enter("reconnecting", error);
      },
      onFailed: (error) => this.#end(error),
    });
    void this.#session.start();
  }

  get state(): State {
    return this.#state;
  }

  /** Your token's `sub`, or the name that you were given as a guest. */
  get player(): string {
    return this.#welcome.player;
  }

  get roles(): Readonly<NonNullable<protocol.Welcome["roles"]>> {
    return this.#welcome.roles ?? [];
  }

  /** The latest connection's. The first has what became of your earlier page's tickets. */
  get welcome(): protocol.Welcome {
    return this.#welcome;
  }

  /** Gives a function that removes the listener. */
  on<Name extends keyof ClientEvents>(
    name: Name, listener: (...args: ClientEvents[Name]) => void,
  ): () => void {
    return this.#listeners[name].add(listener);
  }

  /** Waits in a match queue until there is a match. */
  async match(fields: MatchFields, options: MatchOptions = {}): Promise<protocol.Matched> {
    return await this.#tickets.open(fields, matchPlan(options)).result as protocol.Matched;
  }

  /** Waits in an assign queue until one game server is the ticket's. */
  async assign(fields: AssignFields, options: AssignOptions = {}): Promise<protocol.Assigned> {
    return await this.#tickets.open(fields, assignPlan(options)).result as protocol.Assigned;
  }

  /** Waits in a schedule queue until the ticket's slot begins. */
  async schedule(fields: ScheduleFields, options: TicketOptions = {}): Promise<protocol.Scheduled> {
    return await this.#tickets.open(fields, schedulePlan(options)).result as protocol.Scheduled;
  }

  /** Puts a node in a share queue, and resolves once it has its first shares. */
  share(fields: ShareFields, options: ShareOptions = {}): Promise<ShareNode> {
    return share(this.#tickets, fields, options);
  }

  /** Puts a game server on offer in an assign queue. */
  offer(fields: OfferFields, options: OfferOptions = {}): Promise<GameServer> {
    return this.#servers.offer(fields, options);
  }

  createParty(fields: Fields<protocol.CreateParty> = {}): Promise<protocol.Party> {
    return this.request({ ...fields, type: "create_party" });
  }

  joinParty(fields: Fields<protocol.JoinParty>): Promise<protocol.Party> {
    return this.request({ ...fields, type: "join_party" });
  }

  /** Leaves, or as the leader sends a `member` away. */
  leaveParty(fields: Fields<protocol.LeaveParty> = {}): Promise<protocol.Party> {
    return this.request({ ...fields, type: "leave_party" });
  }

  /** Your party as it stands, or that of a player for whom a backend acts. */
  party(player = this.player): protocol.Party | undefined {
    return this.#parties.of(player);
  }

  /** Adds to any earlier subscriptions, and gives a function that ends this one. */
  subscribe(
    fields: SubscribeFields, listener: (message: TopicMessage) => void,
    options: SubscribeOptions = {},
  ): Promise<() => void> {
    return this.#subscriptions.add(fields, listener, options);
  }

  /** Sends one request, and gives its direct reply. What follows comes as "message" events. */
  async request<Sent extends Request>(request: Sent): Promise<Reply<Sent>> {
    const sent = request.type === "join" ? this.#tickets.named(request) : request;
    return await this.#outbox.send(sent).reply as Reply<Sent>;
  }

  /**
   * Cancels your tickets, leaves your parties, withdraws your servers and disconnects. Whatever is
   * pending rejects as "closed". It resolves once the socket has gone, and never rejects.
   */
  close(): Promise<void> {
    if (!this.#closing) {
      this.#closing = this.#session.stop([
        ...this.#tickets.farewells(), ...this.#parties.farewells(), ...this.#servers.farewells(),
      ]);
      this.#end();
    }
    return this.#closing;
  }

  // The outbox opens last, since the welcome may show that some requests need no repeating.
  #resume(link: Link, welcome: protocol.Welcome): void {
    this.#welcome = welcome;
    // Servers go first, since a ticket that joins again may need one.
    this.#outbox.putFirst(() => {
      this.#servers.resume(welcome);
      this.#tickets.resume(welcome);
    });
    if (this.#cancelsStrays) this.#tickets.cancelStrays();
    this.#cancelsStrays = false;
    this.#parties.resume(welcome);
    this.#subscriptions.resume();
    // Only players and guests are held to a message rate.
    this.#outbox.open(link, this.roles.every((role) => role === "player"));
    this.#enter("open");
    this.#listeners.message.emit(welcome);
  }

  #receive(message: protocol.ServerMessage): void {
    if (hasTopic(message)) this.#subscriptions.receive(message);
    else if (this.#farewells) this.#farewells.receive(message);
    else this.#deal(message);
    this.#listeners.message.emit(message);
  }

  #deal(message: protocol.ServerMessage): void {
    this.#outbox.receive(message);
    this.#tickets.receive(message);
    this.#servers.receive(message);
    this.#parties.receive(message);
  }

  #end(error?: BideError): void {
    const why = error ?? new BideError("closed", "the client has been closed");
    this.#outbox.close(why);
    this.#enter("closed", error);
    this.#tickets.close(why);
    this.#servers.close(error);
    this.#subscriptions.close(error);
  }

  // Any listener may have closed the client on the way here, and that is for good.
  #enter(state: State, error?: BideError): void {
    if (this.#state === "closed") return;
    this.#state = state;
    this.#listeners.state.emit(state, error);
  }
}
