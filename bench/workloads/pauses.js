// The longest that a timer has to wait during each kind of long operation.
import { pieces } from "./content.js";

export { build } from "./move.js";

async function longestPause(work) {
  let last = performance.now();
  let longest = 0;
  const note = () => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(note, 1);
  await work();
  clearInterval(timer);
  note();
  return longest;
}

export async function watch(files, { size }) {
  const [{ root }, { root: other }] = [await requestFileSystem(TEMPORARY, 0), await requestFileSystem(PERSISTENT, 0)];
  const tree = await root.getDirectory("tree");
  return {
    "write a large file [ms]": await longestPause(() => files.writePieces("large.bin", pieces(size))),
    "read it [ms]": await longestPause(async () => (await files.stream("large.bin")).pipeTo(new WritableStream())),
    "remove it [ms]": await longestPause(() => files.remove("large.bin")),
    "copy a tree [ms]": await longestPause(() => tree.copyTo(root, "copy")),
    "remove the tree [ms]": await longestPause(() => tree.removeRecursively()),
    "move it to another sandbox [ms]": await longestPause(async () => (await root.getDirectory("copy")).moveTo(other)),
  };
}
