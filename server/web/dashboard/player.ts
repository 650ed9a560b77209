// The form by which a visitor joins the chosen queue.
import type { Board } from "./board.js";
import type { Client, TicketUpdate } from "./client.js";
import { byId, setText } from "./dom.js";
import { figure, lineup, reasonOf, seconds } from "./words.js";

const tell = (text: string) => setText(byId("outcome"), text);

function follow(event: TicketUpdate): void {
  if (event.type !== "queued") return;
  const estimate = event.estimated_wait_s;
  tell(`Waiting in ${event.queue}${estimate ? `, for about ${seconds(estimate)}` : ""}.`);
}

export function letVisitorPlay(client: Client, board: Board): void {
  let search: AbortController | undefined;

  async function play(signal: AbortSignal): Promise<void> {
    const player = (board.pool.own = byId("name", HTMLInputElement).value);
    const rating = byId("rating", HTMLInputElement).valueAsNumber;
    setText(byId("enter"), "Cancel");
    try {
      const queue = board.chosen ?? "";
      const matched = await client.match({ queue, player, rating }, { signal, onEvent: follow });
      const { distance, waiting, total } = matched.cost;
      tell(`Matched: ${lineup(matched)}. It cost ${figure(total)}: ` +
        `${figure(distance)} of distance and ${figure(waiting)} of waiting.`);
    } catch (error) {
      tell(signal.aborted ? "Cancelled." : `No match: ${reasonOf(error)}.`);
    }
    setText(byId("enter"), "Join");
    search = undefined;
  }

  byId("join").onsubmit = (event) => {
    event.preventDefault();
    if (search) search.abort();
    else void play((search = new AbortController()).signal);
  };
}
