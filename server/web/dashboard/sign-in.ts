import { BideError, connectHere, type Client } from "./client.js";
import { byId, setText } from "./dom.js";
import { reasonOf } from "./words.js";

// It lasts as long as the tab does.
const storedAs = "bide-token";

export function signOut(): void {
  sessionStorage.removeItem(storedAs);
  location.reload();
}

async function connectToWatch(token: string | undefined): Promise<Client> {
  const client = await connectHere(token);
  if (client.roles.includes("admin") || client.roles.includes("backend")) return client;
  await client.close();
  throw new BideError("forbidden", `that token's role is ${client.roles.join()}, not admin`);
}

function askForToken(): Promise<string> {
  const [form, field] = [byId("sign-in"), byId("token", HTMLInputElement)];
  byId("board").hidden = true;
  form.hidden = false;
  setText(byId("link"), "Not signed in");
  field.select();
  field.focus();
  return new Promise((resolve) => {
    form.onsubmit = (event) => {
      event.preventDefault();
      resolve(field.value.trim());
    };
  });
}

// Asks for a token only if the server needs one, and until one will do.
export async function signIn(): Promise<{ client: Client; token?: string }> {
  for (let token = sessionStorage.getItem(storedAs) ?? undefined; ; token = await askForToken()) {
    try {
      const client = await connectToWatch(token);
      if (token) sessionStorage.setItem(storedAs, token);
      byId("token", HTMLInputElement).value = "";
      byId("sign-in").hidden = true;
      return { client, token };
    } catch (error) {
      const isUnreachable = error instanceof BideError && error.code === "connection_failed";
      setText(byId("refusal"), token || isUnreachable ? reasonOf(error) : "");
    }
  }
}
