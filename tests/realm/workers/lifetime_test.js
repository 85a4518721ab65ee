// A worker's start and end.
import assert from "node:assert/strict";
import { testOnlyIf, testOnNode, testWith } from "../../support/needs.js";
import { pageProgram, pageTest as test, writeFiles } from "../../support/pages.js";
import { output } from "../../support/processes.js";
import { PROJECT, scratch } from "../../support/stores.js";

test("what a worker has written is there after it is terminated", async ({ assert, fired, inWorker, root }) => {
  // Deno cannot end a thread that never returns to its event loop.
  for (const how of ["posts", "signals", ...globalThis.Deno ? [] : ["posts and spins"]]) {
    const worker = inWorker(() =>
      onmessage = async ({ data: [how, handle, signal] }) => {
        globalThis.access = await handle.createSyncAccessHandle();
        access.write(new Uint8Array(100));
        if (how !== "signals") postMessage("done");
        Atomics.store(signal, 0, 1);
        Atomics.notify(signal, 0);
        while (how === "posts and spins");
      }
    );
    const handle = await root.getFileHandle(how, { create: true });
    const signal = new Int32Array(new SharedArrayBuffer(4));
    worker.postMessage([how, handle, signal]);
    if (how === "signals") Atomics.wait(signal, 0, 0);
    else await fired(worker);
    worker.terminate();
    // Its lock goes with its thread.
    let access;
    while (!access) access = await handle.createSyncAccessHandle().catch(() => undefined);
    assert.equal(access.getSize(), 100, how);
    access.close();
  }
});

Deno.test("all that a worker has logged is printed, however it ends", () => {
  using folder = scratch();
  const printed = output(...pageProgram(folder, async ({ fired, inWorker, reset }) => {
    for (const how of ["close", "terminate", "spin"]) {
      const worker = inWorker(() =>
        onmessage = ({ data }) => {
          for (const line of [1, 2]) console.log("%s %d", data, line);
          postMessage(0);
          console.log({ last: data });
          if (data === "close") close();
          while (data === "spin");
        }
      );
      worker.postMessage(how);
      await fired(worker);
      if (how !== "close") worker.terminate();
      await reset();
    }
  }));
  const expected = ["close", "terminate", "spin"].map((how) => `${how} 1\n${how} 2\n{ last: '${how}' }\n`);
  assert.equal(printed.replaceAll('"', "'"), expected.join(""));
});

test("a message for a module that waits at its top level with no listener is lost", async ({ assert, fired }) => {
  const worker = new Worker("waits.js", { type: "module" });
  worker.postMessage("early");
  await fired(worker);
  worker.postMessage("late");
  assert.equal((await fired(worker)).data, "late");
}, {
  "waits.js": `await new Promise((resolve) => setTimeout(resolve, 50));
    onmessage = ({ data }) => postMessage(data);
    postMessage("ready");`,
});

test("one that listens before it waits gets it", async ({ assert, fired }) => {
  const worker = new Worker("listens.js", { type: "module" });
  worker.postMessage("early");
  assert.equal((await fired(worker)).data, "early");
}, { "listens.js": `postMessage(await new Promise((resolve) => onmessage = ({ data }) => resolve(data)));` });

test("a worker's timers are numbers, which clear them", async ({ assert, fired, inWorker }) => {
  const worker = inWorker(() => {
    const timers = [setTimeout(() => postMessage("ran"), 1), setInterval(() => postMessage("ran"), 1)];
    clearTimeout(timers[0]);
    clearInterval(timers[1]);
    setTimeout(() => postMessage(timers), 30);
  }, "module");
  assert.deepEqual((await fired(worker)).data.map((timer) => typeof timer), ["number", "number"]);
});

test("a worker can fetch from a server, with its numbered timers", async ({ assert, fired, inWorker }) => {
  const { createServer } = await import("node:http");
  const server = createServer((_, response) => response.end("served"));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const worker = inWorker(() => onmessage = async ({ data }) => postMessage(await (await fetch(data)).text()));
  for (let round = 0; round < 2; round++) {
    worker.postMessage(`http://127.0.0.1:${server.address().port}/`);
    assert.equal((await fired(worker)).data, "served");
  }
  server.close().closeAllConnections();
});

testWith(
  ["/proc/self/task"],
  "a worker that closes itself leaves no thread, no descriptor and no worker's lock",
  () => {
    using folder = scratch();
    output(...pageProgram(folder, async ({ assert, fired, inWorker, pause }) => {
      const { readdirSync } = await import("node:fs");
      const counts = () => ["task", "fd"].map((name) => readdirSync(`/proc/self/${name}`).length);
      async function round() {
        const worker = inWorker(() => {
          const inner = new Worker(
            `data:text/javascript,navigator.locks.request("a", () => new Promise(() => postMessage(0)))`,
          );
          inner.onmessage = () => {
            postMessage(0);
            close();
          };
        });
        await fired(worker);
        await navigator.locks.request("a", () => {});
      }
      await round();
      await pause(500);
      const before = counts();
      for (let i = 0; i < 6; i++) await round();
      // SQLite keeps a descriptor of the store for each connection that has been open at once, and uses it again.
      const hasSettled = () => counts().every((count, index) => count <= before[index] + 4);
      for (let tries = 0; tries < 200 && !hasSettled(); tries++) await pause(50);
      assert.ok(
        hasSettled(),
        `${before} before, ${counts()} after`,
      );
    }));
  },
);

test("a worker loads the object URLs of its parent, and the parent those of a worker", async ({ assert, fired, inWorker }) => {
  const urlOf = (text) => URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
  const worker = inWorker(() =>
    onmessage = async ({ data: [script, module] }) => {
      importScripts(script, "data:text/javascript;base64," + btoa("var second = 2"));
      const response = await fetch(script);
      const inner = new Worker(script);
      const fromInner = await new Promise((resolve) => inner.onmessage = ({ data }) => resolve(data));
      const found = [first, second, response.headers.get("content-type"), (await import(module)).default, fromInner];
      postMessage([found, URL.createObjectURL(new Blob(["the worker's"]))]);
    }
  );
  worker.postMessage([urlOf(`var first = 1; if (!self.onmessage) postMessage("inner")`), urlOf("export default 3")]);
  const [found, url] = (await fired(worker)).data;
  assert.deepEqual(found, [1, 2, "text/javascript", 3, "inner"]);
  assert.equal(await (await fetch(url)).text(), "the worker's");
  worker.terminate();
  while (await fetch(url).catch(() => undefined));
});

test("a syntax error has its place, in a script, a module and an import", async ({ assert, fired }) => {
  for (const [name, type] of [["wrong.js", "classic"], ["wrong.js", "module"], ["imports.js", "module"]]) {
    const worker = Object.assign(new Worker(name, { type }), { onerror: (event) => event.preventDefault() });
    const { message, filename, lineno, colno } = await fired(worker, "error");
    assert.match(message, /^Uncaught SyntaxError/);
    assert.deepEqual([filename.split("/").pop(), lineno, colno], ["wrong.js", 3, 11], `${name} as ${type}`);
  }
}, { "wrong.js": "1;\n2;\nconst x = ;", "imports.js": `import "./wrong.js";` });

test("process can be hidden from module workers, and from theirs", async ({ assert, controls, fired }) => {
  const look = async () => (await fired(new Worker("outer.js", { type: "module" }))).data;
  assert.deepEqual(await look(), ["object", "object"]);
  controls.hideNodeFromWorkers(true);
  assert.deepEqual(await look(), ["undefined", "undefined"]);
}, {
  "outer.js":
    `new Worker("inner.js", { type: "module" }).onmessage = ({ data }) => postMessage([typeof process, data]);`,
  "inner.js": `import "./outer.cjs"; await caches.keys(); postMessage(typeof process);`,
  "outer.cjs": "exports.a = 1;",
});

testOnNode("it is about Node's flags", "a worker has the permissions of the process", () => {
  using folder = scratch();
  using outside = scratch();
  writeFiles(folder, {
    "writes.js": `import fs from "node:fs";
      try { fs.writeFileSync(${
      JSON.stringify(outside("file"))
    }, ""); postMessage("written"); } catch ({ code }) { postMessage(code); }`,
  });
  const [node, args, options] = pageProgram(folder, async ({ fired }) => {
    const worker = new Worker("writes.js", { type: "module" });
    console.log((await fired(worker)).data);
    worker.terminate();
  });
  const flag = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission";
  const allowed = [
    "--allow-worker",
    "--allow-addons",
    "--allow-fs-read=*",
    `--allow-fs-write=${folder()}`,
    "--no-warnings",
  ];
  assert.equal(output(node, [flag, ...allowed, ...args], options), "ERR_ACCESS_DENIED\n");
});

const hasTsx = !process.versions.deno && parseInt(process.versions.node) >= 22;
testOnlyIf(
  hasTsx,
  "tsx works in threads only from Node 22 on",
  "a worker can be TypeScript through --import tsx",
  () => {
    using folder = scratch();
    writeFiles(folder, {
      "worker.ts": `import { Kind } from "./kind.js"; postMessage(await Promise.resolve(Kind.Second as number));`,
      "kind.ts": "export enum Kind { First, Second }",
    });
    const [node, args, options] = pageProgram(folder, async ({ fired }) => {
      const worker = new Worker("worker.ts", { type: "module" });
      console.log((await fired(worker)).data);
      worker.terminate();
    });
    assert.equal(output(node, ["--import", `${PROJECT}node_modules/tsx/dist/loader.mjs`, ...args], options), "1\n");
  },
);
