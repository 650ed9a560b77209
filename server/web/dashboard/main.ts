import { Board } from "./board.js";
import { connectHere, type Client } from "./client.js";
import { byId, setText } from "./dom.js";
import { letVisitorPlay } from "./player.js";
import { signIn, signOut } from "./sign-in.js";
import { letVisitorSimulate } from "./simulation.js";
import { reasonOf, whole } from "./words.js";

function showLink(client: Client, error?: Error): void {
  const words = { open: "Live", reconnecting: "Reconnecting", closed: "Disconnected" };
  const why = client.state === "closed" && error ? `: ${error.message}` : "";
  byId("link").dataset.state = client.state;
  setText(byId("link"), words[client.state] + why);
  byId("board").classList.toggle("stale", client.state !== "open");
}

// A connection follows one queue or all, so samples of the chosen one come over a second.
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

const { client, token } = await signIn();
const sampler = await connectHere(token);
const board: Board = new Board(sampleChoices(sampler, (sample) => board.takeSample(sample)));

showLink(client);
client.on("state", (_, error) => showLink(client, error));
await client.subscribe({ topics: ["metrics"] }, (message) => {
  if (message.type !== "metrics") return;
  board.takeMetrics(message);
  setText(byId("connections"), `${whole(message.connections)} connections`);
});

const pause = byId("pause");
pause.hidden = false;
pause.onclick = () => {
  board.isPaused = !board.isPaused;
  setText(pause, board.isPaused ? "Resume" : "Pause");
};
byId("sign-out").hidden = !token;
byId("sign-out").onclick = signOut;

// Only --dev gives one connection the roles both to watch and to offer servers.
if (client.roles.includes("server")) {
  byId("play").classList.remove("locked");
  letVisitorPlay(client, board);
  letVisitorSimulate(board);
}
