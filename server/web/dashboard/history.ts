import type { QueueMetrics } from "./client.js";

export const historySeconds = 120;
const smoothingSeconds = 10;

// A queue over the few seconds up to `time`. A mean is absent if nothing was decided in them.
export interface Moment {
  time: number;
  now: QueueMetrics;
  arrivals?: number;
  outcomes?: number;
  wait?: number;
  gap?: number;
}

function totalsOf(queue: QueueMetrics) {
  const waits = queue.players?.matched ?? queue.served ?? 0;
  const outcomes = queue.matches ?? queue.served ?? 0;
  const waited = waits * (queue.mean_wait_s ?? 0);
  const gaps = outcomes * (queue.mean_gap ?? 0);
  return { tickets: queue.tickets, waits, waited, outcomes, gaps };
}

// Turns a queue's running totals into rates and recent means.
export class History {
  readonly moments: Moment[] = [];

  add(time: number, now: QueueMetrics): void {
    const last = this.moments.at(-1);
    const hasRestarted = last && (now.tickets < last.now.tickets || now.kind !== last.now.kind);
    if (hasRestarted) this.moments.length = 0;
    while ((this.moments[0]?.time ?? time) < time - historySeconds) this.moments.shift();

    const moment: Moment = { time, now };
    const start = this.moments.find((one) => one.time > time - smoothingSeconds - 0.5);
    if (start && start.time < time) {
      const [before, after] = [totalsOf(start.now), totalsOf(now)];
      const gain = (key: keyof typeof after) => Math.max(after[key] - before[key], 0);
      moment.arrivals = gain("tickets") / (time - start.time);
      moment.outcomes = gain("outcomes") / (time - start.time);
      if (gain("waits") > 0) moment.wait = gain("waited") / gain("waits");
      if (gain("outcomes") > 0) moment.gap = gain("gaps") / gain("outcomes");
    }
    this.moments.push(moment);
  }
}
