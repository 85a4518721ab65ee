// The realm's own ports, and Node's beside them.
import { fileUrl, pageTest as test } from "../../support/pages.js";

test("a port holds its messages until it is started", async ({ assert, fired, pause }) => {
  const { port1, port2 } = new MessageChannel();
  const heard = [];
  port2.addEventListener("message", ({ data }) => heard.push(data));
  port1.postMessage("early");
  await pause(50);
  assert.deepEqual(heard, []);
  port2.start();
  await fired(port2);
  assert.deepEqual([heard, port2 instanceof MessagePort, port2.constructor], [["early"], true, MessagePort]);
  port1.close();
  port2.close();
});

test("a port inside a message is the one in the event's ports", async ({ assert, fired, inWorker }) => {
  const worker = inWorker(() =>
    onmessage = ({ data, ports }) => data.port.postMessage([data.port === ports[0], ports.length])
  );
  const { port1, port2 } = new MessageChannel();
  worker.postMessage({ port: port2 }, { transfer: [port2] });
  port1.start();
  assert.deepEqual((await fired(port1)).data, [true, 1]);
  port1.close();
});

test("Node's own ports and listeners get the message itself", async ({ assert }) => {
  const threads = await import("node:worker_threads");
  const { once } = await import("node:events");
  const thread = new threads.Worker(new URL("thread.mjs", import.meta.url));
  assert.deepEqual(Object.keys((await once(thread, "message"))[0]), ["file"]);

  const nodes = new threads.MessageChannel();
  nodes.port1.postMessage({ file: new File(["a"], "a.txt") });
  assert.equal(await threads.receiveMessageOnPort(nodes.port2).message.file.text(), "a");

  const ours = new MessageChannel();
  ours.port1.postMessage({ blob: new Blob(["b"]) });
  assert.equal(await threads.receiveMessageOnPort(ours.port2).message.blob.text(), "b");
  ours.port1.postMessage("for on()");
  assert.equal(await new Promise((resolve) => ours.port2.on("message", resolve)), "for on()");
  for (const port of [nodes.port1, nodes.port2, ours.port1, ours.port2]) port.close();
}, {
  "thread.mjs": `import ${fileUrl("lib/browser/mod.ts")};
    import { parentPort } from "node:worker_threads";
    parentPort.postMessage({ file: new File(["a"], "a.txt") });`,
});

test("a Blob that can only be read later keeps its message's place, and one that cannot be read is an error", async ({ assert, fired, inWorker }) => {
  const foreign = (arrayBuffer) => Object.create({ [Symbol.toStringTag]: "Blob", size: 1, type: "a/b", arrayBuffer });
  const worker = inWorker(() => {
    const heard = [];
    onmessageerror = () => heard.push("error");
    onmessage = async ({ data }) =>
      data ? heard.push(data.blob?.text() ?? data[0]) : postMessage(await Promise.all(heard));
  });
  const bytes = new Uint8Array([1]);
  worker.postMessage({
    blob: foreign(() => new Promise((resolve) => setTimeout(resolve, 30, new Uint8Array([97]).buffer))),
  });
  worker.postMessage(bytes);
  bytes[0] = 2;
  worker.postMessage({ blob: foreign(() => Promise.reject(new Error("unreadable"))) });
  worker.postMessage(null);
  assert.deepEqual((await fired(worker)).data, ["a", 1, "error"]);
});
