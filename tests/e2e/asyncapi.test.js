import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { DiagnosticSeverity, Parser } from "@asyncapi/parser";

import { root, schema } from "./harness.js";

const source = join(root, "proto/asyncapi.yaml");
const text = readFileSync(source, "utf8");

async function parse(yaml) {
  const { document, diagnostics } = await new Parser().parse(yaml, { source });
  const errors = diagnostics.filter(({ severity }) => severity === DiagnosticSeverity.Error);
  return { document, errors: errors.map(({ message }) => message) };
}

// The names of the definitions that this one allows, through any depth of oneOf.
const alternatives = (name) =>
  schema.$defs[name].oneOf?.flatMap(({ $ref }) => alternatives($ref.split("/").at(-1))) ?? [name];

test("the AsyncAPI document is valid, and has exactly the schema's messages", async () => {
  const { document, errors } = await parse(text);
  assert.deepEqual(errors, []);
  const found = (owner) => owner.messages().all()
    .map((message) => [message.id(), message.payload().json().properties.type.const]).sort();
  const wanted = (...unions) => unions.flatMap(alternatives)
    .map((name) => [name, schema.$defs[name].properties.type.const]).sort();

  const operations = document.operations();
  assert.deepEqual(operations.filterByReceive().map(found), [wanted("client_message")]);
  assert.deepEqual(operations.filterBySend().map(found), [wanted("server_message")]);
  assert.deepEqual(document.channels().all().map(found),
    [wanted("client_message", "server_message")]);
});

test("the parser rejects a broken copy", async () => {
  for (const [sound, broken, complaint] of [
    ["$defs/join\"", "$defs/enter\"", /enter/],
    ["action: send", "action: shout", /action/],
  ]) {
    const { errors } = await parse(text.replace(sound, broken));
    assert.match(errors.join("\n"), complaint);
  }
});
