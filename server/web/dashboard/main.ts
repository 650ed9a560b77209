import { Board } from "./board.js";
import type { Client } from "./client.js";
import { byId, setText } from "./dom.js";
import { letVisitorPlay } from "./player.js";
import { signIn, signOut } from "./sign-in.js";
import { letVisitorSimulate } from "./simulation.js";
import { reasonOf, whole } from "./words.js";

function showLink(clients: Client[], error?: Error): void {
  const words = { open: "Live", reconnecting: "Reconnecting", closed: "Disconnected" };
  const state = clients.find((one) => one.state !== "open")?.state ?? "open";
  byId("link").dataset.state = state;
  setText(byId("link"), words[state] + (state === "closed" && error ? `: ${error.message}` : ""));
  byId("board").classList.toggle("stale", state !== "open");
}

function sampleChoices(sampler: Client, take: Board["takeSample"]): (queue: string) => void {
  let subscription = Promise.resolve(() => {});
  return (queue) => {
    subscription = subscription
      .then((stop) => {
        stop();
        return sampler.subscribe({ topics: ["samples"], queue }, (message) => {
          if (message.type === "sample") take(message);
        });
      })
      .catch((error: unknown) => {
        setText(byId("trouble"), `${queue} cannot be shown: ${reasonOf(error)}.`);
        return () => {};
      });
  };
}

const { client, sampler, token } = await signIn();
const board: Board = new Board(sampleChoices(sampler, (sample) => board.takeSample(sample)));

const both = [client, sampler];
showLink(both);
for (const one of both) one.on("state", (_, error) => showLink(both, error));
await client.subscribe({ topics: ["metrics"] }, (message) => {
  if (message.type !== "metrics") return;
  board.takeMetrics(message);
  setText(byId("connections"), `${whole(message.connections)} connections`);
});

byId("sign-out").hidden = !token;
byId("sign-out").onclick = signOut;

// Only --dev gives one connection the roles both to watch and to offer servers.
if (client.roles.includes("server")) {
  byId("play").classList.remove("locked");
  letVisitorPlay(client, board);
  letVisitorSimulate(board);
}
