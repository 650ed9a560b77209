// A game client: it finds a match, and enters the game with the token that came with it.
import { connect } from "bide-client";

const bide = await connect(undefined, { token: process.env.BIDE_TOKEN });
const { address, token } = await bide.match({ queue: "ranked" }, {
  onEvent: ({ type }) => console.log(`${bide.player}: ${type}`),
});
await bide.close();

const game = await fetch(`http://${address}`, { headers: { authorization: `Bearer ${token}` } });
console.log(await game.text());
process.exitCode = game.ok ? 0 : 1;
