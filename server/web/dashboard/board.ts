// Everything that shows the server: what it has been told, and which queue is chosen.
import type { Metrics, QueueMetrics, Sample, TicketEvent } from "./client.js";
import { byId, setText } from "./dom.js";
import { Charts, showFigures } from "./figures.js";
import { showServers } from "./fleet.js";
import { History } from "./history.js";
import { kinds } from "./kinds.js";
import { Menu, queueInAddress } from "./menu.js";
import { Pool } from "./pool.js";
import { showDecisions, showTickets } from "./tables.js";
import { whole } from "./words.js";

const decisionsShown = 10;

export class Board {
  readonly pool = new Pool(byId("pool", HTMLCanvasElement));
  queues = new Map<string, QueueMetrics>();
  chosen: string | undefined;

  readonly #onChoice: (queue: string) => void;
  readonly #menu = new Menu();
  readonly #charts = new Charts();
  readonly #listing = byId("listing", HTMLDetailsElement);
  #kind: QueueMetrics["kind"] | undefined;
  #isPaused = false;
  #histories = new Map<string, History>();
  #decisions: TicketEvent[] = [];

  constructor(onChoice: (queue: string) => void) {
    this.#onChoice = onChoice;
    addEventListener("hashchange", () => this.#show());
    byId("pause").hidden = false;
    byId("pause").onclick = () => this.#pause(!this.#isPaused);
  }

  takeMetrics({ time, queues }: Metrics): void {
    this.queues = new Map(Object.entries(queues).filter(([, queue]) => queue.kind in kinds));
    this.#histories = new Map([...this.queues].map(([name, queue]) => {
      const history = this.#histories.get(name) ?? new History();
      history.add(time, queue);
      return [name, history];
    }));
    if (!this.#isPaused) this.#show();
  }

  takeSample({ queues }: Sample): void {
    const sample = new Map(Object.entries(queues)).get(this.chosen ?? "");
    const queue = this.queues.get(this.chosen ?? "");
    if (!sample || !queue) return;
    const { tickets, servers = [], decisions } = sample;
    this.#decisions = [...[...decisions].reverse(), ...this.#decisions].slice(0, decisionsShown);
    if (this.#isPaused || document.hidden) return;

    if (queue.kind === "match") this.pool.show(sample);
    showServers(servers);
    if (this.#listing.open) showTickets(tickets);
    showDecisions(this.#decisions);
    byId("nobody").hidden = !this.pool.isEmpty || tickets.length + servers.length > 0;

    const { free = 0, held = 0, running = 0, away = 0 } = queue.servers ?? {};
    const [shown, all] = queue.servers
      ? [servers.length, free + held + running + away]
      : [tickets.length, queue.waiting + queue.away];
    const thinned = all > 256 ? ` This is a sample, ${shown} of ${whole(all)}.` : "";
    setText(byId("legend"), kinds[queue.kind].legend + thinned);
  }

  #pause(isPaused: boolean): void {
    this.#isPaused = isPaused;
    setText(byId("pause"), isPaused ? "Resume" : "Pause");
  }

  #show(): void {
    const wanted = [queueInAddress(), ...this.queues.keys()];
    const name = wanted.find((one) => one !== null && this.queues.has(one)) ?? "";
    const moments = this.#histories.get(name)?.moments ?? [];
    const latest = moments.at(-1);
    if (!latest) return;
    const { kind, policy } = latest.now;
    if (name !== this.chosen || kind !== this.#kind) this.#choose(name, kind);

    byId("board").hidden = false;
    this.#menu.show(this.queues, name);
    setText(byId("purpose"), `${kinds[kind].purpose}. Its policy is ${policy}.`);
    showFigures(kinds[kind].figures, latest);
    this.#charts.show(kinds[kind].charts, moments);
  }

  #choose(name: string, kind: QueueMetrics["kind"]): void {
    this.chosen = name;
    this.#kind = kind;
    this.#pause(false);
    document.title = `${name} · bide`;
    setText(byId("queue"), name);
    setText(byId("stage-title"), kinds[kind].stage);
    setText(byId("legend"), kinds[kind].legend);
    setText(byId("nobody-text"), kinds[kind].nobody);
    for (const part of document.querySelectorAll<HTMLElement>("[data-kinds]")) {
      part.hidden = part.dataset.kinds !== kind;
    }
    this.#listing.open = kind !== "match";
    this.pool.clear();
    showServers([]);
    showTickets([]);
    showDecisions((this.#decisions = []));
    this.#onChoice(name);
  }
}
