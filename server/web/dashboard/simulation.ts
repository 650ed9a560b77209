// The controls that start and stop simulated traffic.
import type { Board } from "./board.js";
import { connectHere } from "./client.js";
import { byId, setText } from "./dom.js";
import { Traffic } from "./traffic.js";
import { reasonOf } from "./words.js";

export function letVisitorSimulate(board: Board): void {
  const [button, invitation] = [byId("simulate"), byId("invite")];
  const rate = byId("rate", HTMLSelectElement);
  const complain = (text: string) => setText(byId("trouble"), text);
  let traffic: Traffic | undefined;
  let isBusy = false;

  async function toggle(): Promise<void> {
    if (isBusy) return;
    isBusy = true;
    complain("");
    try {
      await traffic?.stop();
      traffic = traffic ? undefined : new Traffic(await connectHere(), board.queues,
        (queue, error) => complain(`Nothing is simulated in ${queue}: ${error.message}.`));
    } catch (error) {
      complain(`The simulation could not connect: ${reasonOf(error)}.`);
    }
    isBusy = false;
    followRate();
    setText(button, traffic ? "Stop traffic" : "Simulate traffic");
    button.classList.toggle("primary", !traffic);
    if (document.activeElement === invitation) button.focus();
    invitation.hidden = traffic !== undefined;
  }

  function followRate(): void {
    if (traffic) traffic.playersPerSecond = Number(rate.value);
  }

  button.onclick = invitation.onclick = () => void toggle();
  rate.onchange = followRate;
  addEventListener("pagehide", () => void traffic?.stop());
  byId("simulation").hidden = invitation.hidden = false;
}
