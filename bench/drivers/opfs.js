/** Files through the global OPFS, whether it is Chromium's or originfs's. */
export async function open() {
  const root = await navigator.storage.getDirectory();
  const create = (name) => root.getFileHandle(name, { create: true });
  const file = async (name) => (await root.getFileHandle(name)).getFile();
  async function writePieces(name, pieces) {
    const stream = await (await create(name)).createWritable();
    for (const piece of pieces) await stream.write(piece);
    await stream.close();
  }
  return {
    writePieces,
    write: (name, bytes) => writePieces(name, [bytes]),
    read: async (name) => new Uint8Array(await (await file(name)).arrayBuffer()),
    stream: async (name) => (await file(name)).stream(),
    remove: (name) => root.removeEntry(name),
    access: async (name) => (await create(name)).createSyncAccessHandle(),
    async count() {
      let count = 0;
      for await (const _ of root.values()) count++;
      return count;
    },
  };
}
