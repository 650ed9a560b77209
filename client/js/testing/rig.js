// What the client's tests in tests/e2e share. They run what `npm run build` has compiled.
import { test as untimed } from "node:test";

import { connect } from "bide-client";

import { until } from "../../../tests/e2e/harness.js";

export { proxyTo } from "./proxy.js";

// A promise that the client never settles would otherwise hang the run.
export const test = (name, body) => untimed(name, { timeout: 60_000 }, body);

// A client of a server or a proxy, which is quick to reconnect and is closed after the test.
export async function client(t, { address }, options) {
  const bide = await connect(`ws://${address}`, { maxBackoffMs: 50, ...options });
  t.after(() => bide.close());
  return bide;
}

// Starts something that has an onEvent, and keeps its events and how it ended.
export function follow(start) {
  const controller = new AbortController();
  const events = [];
  const result = start({ signal: controller.signal, onEvent: (event) => events.push(event) });
  result.catch(() => {});
  const types = () => events.map((event) => event.type);
  return {
    result, events, types,
    abort: (reason) => controller.abort(reason),
    heard: (type) => until(() => types().includes(type)),
  };
}

// Resolves once the ticket is in its queue.
export async function seek(bide, fields, options) {
  const ticket = follow((own) =>
    bide.match({ queue: "duel", rating: 1500, ...fields }, { ...own, ...options }));
  let refusal;
  ticket.result.catch((error) => (refusal = error));
  await until(() => ticket.events.length > 0 || refusal);
  if (ticket.events.length === 0) throw refusal;
  return ticket;
}

// Offers a server in "fleet", and notes each call that it gets as [name, argument].
export async function host(bide, server = "a") {
  const calls = [];
  const names = ["onPrepare", "onDrop", "onRun", "onRoster", "onRelease", "onLost"];
  const options = names.map((name) => [name, (argument) => calls.push([name, argument])]);
  const handle = await bide.offer(
    { queue: "fleet", server, address: `${server}.test:7777` }, Object.fromEntries(options));
  return { handle, calls, names: () => calls.map(([name]) => name) };
}

export function reaches(bide, wanted) {
  return new Promise((resolve) => {
    const stop = bide.on("state", (state, error) => {
      if (state !== wanted) return;
      stop();
      resolve(error);
    });
  });
}

export const playersOf = ({ teams }) => teams.flat().map((seat) => seat.player).sort();
export const queueOf = async (server, name) => (await server.stats()).queues[name];
export const hosted = `
  queues.duel = {fleet = "fleet", wait_cost = 1000}
  queues.fleet.kind = "assign"`;
