// A game server. Its whole game is to greet the players of its match, and nobody else.
import { once } from "node:events";
import { createServer } from "node:http";

import { connect } from "bide-client";
import { jwtVerify } from "jose";

const joinSecret = new TextEncoder().encode(process.env.BIDE_AUTH_JOIN_SECRET);
const greeted = new Set();

const http = createServer().listen(0, "127.0.0.1");
await once(http, "listening");
const { port } = /** @type {import("node:net").AddressInfo} */ (http.address());

const bide = await connect(undefined, { token: process.env.BIDE_TOKEN });
const server = await bide.offer(
  { queue: "servers", server: `game-${port}`, address: `127.0.0.1:${port}` },
  { onRun: ({ match }) => console.log(`running ${match}`) },
);
console.log("on offer");

/** @param {string} token */
async function admit(token) {
  const { payload } = await jwtVerify(token, joinSecret, { algorithms: ["HS256"] });
  if (!server.game || payload.match !== server.game.match) throw new Error("not your match");
  return payload;
}

http.on("request", async (request, response) => {
  try {
    const { sub, team } = await admit(request.headers.authorization?.replace("Bearer ", "") ?? "");
    response.end(`Welcome, ${sub}. You are on team ${team}.`);
    if (greeted.add(sub).size < 2) return;
    greeted.clear();
    await server.release();
  } catch (error) {
    if (!response.writableEnded) response.writeHead(403).end(String(error));
  }
});

for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, () => bide.close().then(() => http.close()));
}
