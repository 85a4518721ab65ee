const call = (target, method, ...args) => new Promise((resolve, reject) => target[method](...args, resolve, reject));

/** Files through the global Entries API, with callbacks, whether it is Chromium's or originfs's. */
export async function open() {
  const { root } = await call(globalThis, "webkitRequestFileSystem", 0, 0);
  const entry = (name, create = false) => call(root, "getFile", name, { create });
  const file = async (name) => call(await entry(name), "file");
  async function writePieces(name, pieces) {
    const writer = await call(await entry(name, true), "createWriter");
    for (const piece of pieces) {
      await new Promise((resolve, reject) => {
        writer.onwriteend = () => writer.error ? reject(writer.error) : resolve();
        writer.write(new Blob([piece]));
      });
    }
  }
  return {
    writePieces,
    write: (name, bytes) => writePieces(name, [bytes]),
    read: async (name) => new Uint8Array(await (await file(name)).arrayBuffer()),
    stream: async (name) => (await file(name)).stream(),
    remove: async (name) => call(await entry(name), "remove"),
    copy: async (name, newName) => call(await entry(name), "copyTo", root, newName),
    url: async (name) => (await entry(name)).toURL(),
    async count() {
      let count = 0;
      for (let reader = root.createReader(), batch; (batch = await call(reader, "readEntries")).length > 0;) {
        count += batch.length;
      }
      return count;
    },
  };
}
