// What the examples share. Each is run twice, by two processes:
//   ORIGINFS_STORE=app.db node examples/clients/NAME.js write
//   ORIGINFS_STORE=app.db node examples/clients/NAME.js read
const command = process.argv[2];

if (!["write", "read"].includes(command) || !process.env.ORIGINFS_STORE) {
  console.error("Set ORIGINFS_STORE to a file, then run this example with `write`, and again with `read`.");
  process.exit(2);
}

export const isWriting = command === "write";

/** Starts a module worker, tells it whether to write, prints its answer unless it has written, and terminates it. */
export function runInWorker(url) {
  const worker = new Worker(url, { type: "module" });
  worker.postMessage(isWriting);
  worker.onmessage = ({ data }) => {
    if (!isWriting) console.log(data);
    worker.terminate();
  };
  worker.onerror = () => {
    process.exitCode = 1;
    worker.terminate();
  };
}
