// The programs at the top of examples/.
// Deno only: these examples are programs for Deno.
import assert from "node:assert/strict";
import { assertBytes, pattern } from "../support/files.js";
import { output, run, start } from "../support/processes.js";
import { assertWhole, MiB, PROJECT, scratch } from "../support/stores.js";

const example = (name, ...args) => [Deno.execPath(), ["run", "-A", `${PROJECT}examples/${name}`, ...args]];

/** Runs an example that must clean up after itself. */
function tidyOutput(name) {
  using folder = scratch();
  const text = output(...example(name), { cwd: folder(), env: { TMPDIR: folder() } });
  assert.deepEqual([...Deno.readDirSync(folder())], []);
  return text;
}

Deno.test("the demo copies the source in one process, and reads it back in another", () => {
  const text = tidyOutput("demo.ts");
  const [, writer, written] = text.match(/Process (\d+) copied (\d+) source files/);
  const [, reader, read] = text.match(/Process (\d+) fetched (\d+) files/);
  assert.notEqual(writer, reader);
  assert.equal(read, written);
  assert.ok(written > 50);
  assert.match(text, /Every byte matches/);
});

Deno.test("the media example finds the right sound at each place that it seeks to", () => {
  assert.deepEqual(tidyOutput("media_seek.ts").trim().split("\n"), [
    "filesystem:https://player.example/temporary/scale.wav: audio/wav, 115200044 bytes",
    "Minute 17: 206, bytes 97920044-98016043/115200044, 370 Hz",
    "Minute 2: 206, bytes 11520044-11616043/115200044, 220 Hz",
    "Minute 9: 206, bytes 51840044-51936043/115200044, 290 Hz",
  ]);
});

Deno.test("the upload queue resumes after a server failure and after a kill, and sends no byte twice", async () => {
  using folder = scratch();
  const files = { "a film.bin": pattern(6 * MiB + 5), "notes #1.txt": pattern(100, 2) };
  for (const [name, bytes] of Object.entries(files)) Deno.writeFileSync(folder(name), bytes);
  const queue = (...args) => example("upload_queue.ts", folder("store.db"), ...args);
  output(...queue("add", ...Object.keys(files).map((name) => folder(name))));
  for (const name of Object.keys(files)) Deno.removeSync(folder(name));

  const received = {};
  let pieces = 0;
  let sender;
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const name = decodeURIComponent(new URL(request.url).pathname.slice(1));
    received[name] ??= Buffer.alloc(0);
    if (request.method === "PATCH") {
      const body = await request.bytes();
      if (++pieces === 4) return new Response(null, { status: 503 });
      received[name] = Buffer.concat([received[name], body]);
      if (pieces === 9) await sender.kill();
    }
    return new Response(null, { headers: { "upload-offset": received[name].length } });
  });
  const send = async () => {
    sender = start(...queue("send", `http://127.0.0.1:${server.addr.port}`), { stdio: ["ignore", "pipe", "ignore"] });
    const lines = [];
    for (let line; (line = await sender.line()) !== undefined;) lines.push(line);
    return { status: await sender.ended, text: lines.join("\n") };
  };

  assert.equal((await send()).status, 1);
  assert.equal((await send()).status, null);
  const { status, text } = await send();
  assert.equal(status, 0);
  assert.match(text, /Sent "a film.bin" from byte [1-9]/);
  for (const [name, bytes] of Object.entries(files)) assertBytes(received[name], bytes);
  assert.deepEqual(await send(), { status: 0, text: "The queue is empty" });
  assertWhole(folder("store.db"));
});

Deno.test("the upload queue names a file that is missing", () => {
  using folder = scratch();
  const { status, stderr } = run(...example("upload_queue.ts", folder("store.db"), "add", folder("missing.bin")));
  assert.equal(status, 1);
  assert.match(stderr, /missing\.bin/);
});

Deno.test("the sandbox example meets its quota, prints the diff, and undoes it", () => {
  const text = tidyOutput("sandbox.ts");
  assert.match(text, /^The script met EDQUOT\n.*changed \/notes.txt\n.*added \/out\/1.bin\n/s);
  assert.match(text, /Undone: notes.txt says "The host's notes"/);
});
