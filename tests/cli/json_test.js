// `--json`, at every command.
// One Node: each command is a new process.
import assert from "node:assert/strict";
import { COMMANDS } from "../../lib/cli/commands.ts";
import { pattern } from "../support/files.js";
import { originfs, RUNTIME, start } from "../support/processes.js";
import { fresh, ORIGIN, PROJECT, scratch } from "../support/stores.js";

function json(args, status = 0, options = {}) {
  const result = originfs(args, options);
  assert.equal(result.status, status, `${args.join(" ")}: ${result.stderr}`);
  return JSON.parse(result.stdout);
}

Deno.test("every command takes --json, and then reports a mistake as JSON", () => {
  for (const { name } of COMMANDS) {
    const { error } = json([name, "--json"], 2);
    assert.deepEqual({ ...error, message: "" }, { code: "usage", message: "", status: 2 });
    assert.match(error.message, new RegExp(`^${name} needs `));
  }
});

Deno.test("an unknown command, an unknown option and a failure each have a code", () => {
  using folder = scratch();
  for (const args of [["nope", "--json"], ["--json", "nope"], ["--json"], ["ls", "--nope", "--json"]]) {
    assert.equal(json(args, 2).error.code, "usage");
  }
  assert.equal(json(["ls", folder("missing.db"), "--json"], 1).error.code, "not-found");
  assert.equal(originfs(["ls", "--", "--json"], { cwd: folder() }).stdout, "");
});

Deno.test("the help is JSON too", () => {
  const commands = json(["--help", "--json"]);
  assert.deepEqual(commands.map(({ name }) => name), COMMANDS.map(({ name }) => name));
  assert.ok(commands.every(({ options }) => options.json));
});

Deno.test("commands that are otherwise silent say what they have done, and cat gives base64", () => {
  using t = fresh();
  const [folder, a, b] = ["d", "d/a", "d/b"].map((path) => `${ORIGIN}/opfs/${path}`);
  const input = pattern(3_000_001);
  assert.deepEqual(json(["mkdir", "--json", t.path, folder]), { made: [folder] });
  assert.deepEqual(json(["cp", "--json", t.path, "-", a], 0, { input }), { copied: ["-"], to: a });
  assert.deepEqual(json(["mv", "--json", t.path, a, b]), { moved: [a], to: b });
  const file = { url: `filesystem:${b}`, size: input.length, base64: Buffer.from(input).toString("base64") };
  assert.deepEqual(json(["cat", "--json", t.path, b, b]), [file, file]);
  assert.deepEqual(json(["rm", "--json", t.path, b]), { removed: [b] });
  assert.deepEqual(json(["clear", "--json", t.path, ORIGIN]), { cleared: ORIGIN });
});

Deno.test("a server prints its address as JSON", async () => {
  using t = fresh();
  await t.site.storage.getDirectory();
  for (const name of ["serve", "webdav", "explore"]) {
    await using server = start(RUNTIME.program, [...RUNTIME.run, `${PROJECT}cli.ts`, name, "--json", t.path]);
    assert.match(JSON.parse(await server.line()).url, /^http:\/\/127\.0\.0\.1:\d+\//);
    await server.kill("SIGTERM");
  }
});
