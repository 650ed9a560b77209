// The packed client, as someone outside the checkout gets it.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";

import { root, scratchFolder, serve } from "../e2e/harness.js";

const game = `
  import { BideError, connect, type Matched } from "bide-client";

  const [ann, bob] = await Promise.all([connect(), connect()]);
  const matches: Matched[] =
    await Promise.all([ann, bob].map((bide) => bide.match({ queue: "duel", rating: 1500 })));
  const { tickets } = await ann.request({ type: "status" });
  // @ts-expect-error A rating is a number.
  const refusal = await ann.match({ queue: "duel", rating: [] }).catch((error: unknown) => error);
  console.log(matches[0].match === matches[1].match, tickets[0].type, refusal instanceof BideError);
  await Promise.all([ann.close(), bob.close()]);`;

test("the tarball installs, has types, and gets a match", async (t) => {
  const folder = scratchFolder(t);
  const runIn = (cwd, file, args, env) =>
    promisify(execFile)(file, args, { cwd, env: { ...process.env, ...env }, timeout: 200_000 })
      .catch((error) => assert.fail(`${error.message}${error.stdout}`));

  await runIn(join(root, "client/js"), "npm", ["pack", "--pack-destination", folder]);
  const [tarball] = readdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{"type": "module"}');
  await runIn(folder, "npm",
    ["install", "--prefer-offline", "--ignore-scripts", "--no-audit", "--no-fund", `./${tarball}`]);
  const installed = join(folder, "node_modules/bide-client");
  assert.deepEqual(readdirSync(installed).sort(), ["LICENSE", "README.md", "dist", "package.json"]);

  // index.ts lists the protocol's types by hand, and a new one must not be left out.
  const index = readFileSync(join(installed, "dist/index.d.ts"), "utf8").match(/\w+/g);
  const types = readFileSync(join(installed, "dist/protocol.d.ts"), "utf8");
  const interfaces = types.match(/(?<=^export interface )\w+/gm);
  assert.deepEqual(interfaces.filter((name) => !index.includes(name)), []);

  writeFileSync(join(folder, "game.ts"), game);
  await runIn(folder, join(root, "node_modules/.bin/tsc"),
    ["--strict", "--module", "node16", "--target", "es2022", "game.ts"]);
  const BIDE_URL = `ws://${(await serve(t)).address}/v1/ws`;
  const { stdout } = await runIn(folder, process.execPath, ["game.js"], { BIDE_URL });
  assert.equal(stdout, "true matched true\n");
});
