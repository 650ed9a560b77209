// What the page says and measures for each kind of queue.
import type { QueueMetrics } from "./client.js";
import type { Moment } from "./history.js";
import { figure, seconds, whole } from "./words.js";

export interface Measure {
  title: string;
  value: (moment: Moment) => number | undefined;
  say: (value: number, moment: Moment) => string;
  hint?: string;
  floor?: number;
}

const measure = (title: string, value: Measure["value"], say = whole): Measure =>
  ({ title, value, say: (number) => say(number) });

const waiting = measure("Waiting", ({ now }) => now.waiting);
const wait = measure("Mean wait", (moment) => moment.wait, seconds);
const gap = measure("Mean gap", (moment) => moment.gap, figure);
const arrivals = measure("Joins a second", (moment) => moment.arrivals, figure);
const matches = measure("Matches a second", (moment) => moment.outcomes, figure);
const served = measure("Served a second", (moment) => moment.outcomes, figure);
const unserved = measure("Unserved in all", ({ now }) => now.unserved);
const free = measure("Free servers", ({ now }) => now.servers?.free);
const running = measure("Running", ({ now }) => now.servers?.running);
const nodes = measure("Nodes", ({ now }) => now.waiting);
const shared = measure("Shared", ({ now }) => now.shared, figure);

export const ratio: Measure = {
  title: "Cost over optimum",
  hint: "What the latest matches cost, over the least that hindsight allows. 1.00 is perfect.",
  value: ({ now }) => now.cost_ratio ?? now.cost_ratio_at_most,
  say: (value, { now }) => `${now.cost_ratio === undefined ? "≤ " : ""}${figure(value, 2)}×`,
  floor: 1,
};

interface Kind {
  purpose: string;
  stage: string;
  legend: string;
  nobody: string;
  figures: Measure[];
  charts: Measure[];
}

export const kinds: Record<QueueMetrics["kind"], Kind> = {
  match: {
    purpose: "Trades a close match against a short wait, and the optimum is the best trade that " +
      "hindsight allows",
    stage: "Who waits",
    legend: "Each dot is a ticket, rising as it waits. Its bar is its reach: the gap that it " +
      "would take now. A green line is a match.",
    nobody: "Nobody is waiting.",
    figures: [ratio, waiting, wait, gap, matches],
    charts: [ratio, wait, gap, matches],
  },
  assign: {
    purpose: "Gives each ticket a game server, holding a few until it commits",
    stage: "Who holds which servers",
    legend: "Servers of one colour are warming up for one ticket.",
    nobody: "No game server is on offer.",
    figures: [waiting, free, running, wait, unserved],
    charts: [free, wait, served],
  },
  schedule: {
    purpose: "Gives each ticket a time slot, deciding each slot as it comes",
    stage: "Who waits",
    legend: "",
    nobody: "Nobody is waiting.",
    figures: [waiting, wait, served, unserved],
    charts: [waiting, wait, served],
  },
  share: {
    purpose: "Gives each node that arrives a fraction of its neighbours",
    stage: "Who is present",
    legend: "A node's level is how much of it is shared out.",
    nobody: "No node is present.",
    figures: [nodes, shared, arrivals],
    charts: [nodes, shared, arrivals],
  },
};
