// A BroadcastChannel between processes that have one store open.
import assert from "node:assert/strict";
import { pageProgram } from "../../support/pages.js";
import { output, start } from "../../support/processes.js";
import { inFile } from "../../support/sqlite.js";
import { scratch } from "../../support/stores.js";

/** A page on the store in `shared`, as a program in a folder of its own. */
function pageOn(shared, folder, body, env = {}) {
  const [program, args, options] = pageProgram(folder, body);
  return [program, args, { ...options, env: { ...options.env, ORIGINFS_STORE: shared("store.db"), ...env } }];
}

/** Prints what it hears, until it hears "end". */
function listen() {
  const channel = new BroadcastChannel("news");
  const keepAlive = setInterval(() => {}, 1000);
  channel.onmessageerror = () => console.log("messageerror");
  channel.onmessage = async ({ data }) => {
    if (data === "end") clearInterval(keepAlive);
    const { when, tags, bytes, file } = data;
    console.log(file ? [when.getTime(), ...tags, bytes.length, file.name, await file.text()].join() : data);
  };
  console.log("listening");
}

Deno.test("messages reach another process in order, with all that is in them", async () => {
  using shared = scratch();
  using folder = scratch();
  await using listener = start(...pageOn(shared, shared, listen));
  assert.equal(await listener.line(), "listening");

  output(...pageOn(shared, folder, () => {
    new BroadcastChannel("other name").postMessage("not for it");
    const file = new File(["text"], "a.txt");
    const value = { when: new Date(5), tags: new Set(["x"]), bytes: new Uint8Array(200_000), file };
    new BroadcastChannel("news").postMessage(value);
  }));
  assert.equal(await listener.line(), "5,x,200000,a.txt,text");

  const fromElsewhere = () => new BroadcastChannel("news").postMessage("another origin's");
  output(...pageOn(shared, folder, fromElsewhere, { ORIGINFS_ORIGIN: "https://other.example" }));
  output(...pageOn(shared, folder, () => {
    const channel = new BroadcastChannel("news");
    for (const message of ["first", new Uint8Array(2 ** 21), "end"]) channel.postMessage(message);
  }));
  for (const expected of ["first", "messageerror", "end"]) assert.equal(await listener.line(), expected);
  assert.equal(await listener.ended, 0);
});

Deno.test("a channel that is opened just as the last one closes works", () => {
  using folder = scratch();
  const heard = output(...pageOn(folder, folder, async ({ fired, pause }) => {
    new BroadcastChannel("news").close();
    const [sender, receiver] = [new BroadcastChannel("news"), new BroadcastChannel("news")];
    await pause(20);
    sender.postMessage("hello");
    console.log((await fired(receiver)).data);
  }));
  assert.equal(heard, "hello\n");
});

Deno.test("a page's own worker hears a message once, and costs it no write", () => {
  using folder = scratch();
  const heard = output(...pageOn(folder, folder, async ({ fired, inWorker, pause }) => {
    const worker = inWorker(() => {
      const heard = [];
      new BroadcastChannel("news").onmessage = ({ data }) => heard.push(data);
      onmessage = () => postMessage(heard);
      postMessage("listening");
    });
    await fired(worker);
    new BroadcastChannel("news").postMessage("hello");
    await pause(200);
    worker.postMessage("report");
    console.log((await fired(worker)).data.join());
    worker.terminate();
  }));
  assert.equal(heard, "hello\n");
  assert.equal(inFile(folder("store.db"), "SELECT * FROM messages WHERE type IN ('broadcast', 'erased')").length, 0);
});
