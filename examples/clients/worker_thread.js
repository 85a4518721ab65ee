import "../../auto.ts";

self.onmessage = async ({ data: path }) => {
  let directory = await navigator.storage.getDirectory();
  for (const name of path.slice(0, -1)) directory = await directory.getDirectoryHandle(name);
  const access = await (await directory.getFileHandle(path.at(-1))).createSyncAccessHandle();
  access.write(new TextEncoder().encode("Hello from a worker"));
  access.close();
  self.postMessage("done");
};
