// Moves of one file, and of a large tree, between two directories.
import { checkEqual } from "./content.js";
import { typicalTime } from "./timing.js";

const PER_DIRECTORY = 1000;
const MOVES = 101;

function countBelow(directory) {
  let count = 0;
  for (let reader = directory.createReader(), batch; (batch = reader.readEntries()).length > 0;) {
    for (const entry of batch) count += 1 + (entry.isDirectory ? countBelow(entry) : 0);
  }
  return count;
}

export function build(_files, { count }) {
  const { root } = requestFileSystemSync(TEMPORARY, 0);
  const create = true;
  root.getFile("file", { create });
  root.getDirectory("elsewhere", { create });
  const tree = root.getDirectory("tree", { create });
  const first = tree.getDirectory("0", { create });
  for (let i = 1; i < PER_DIRECTORY; i++) first.getFile(`${i}`, { create });
  for (let i = 1; i < count / PER_DIRECTORY; i++) first.copyTo(tree, `${i}`);
  return {};
}

export async function move(_files, { count }) {
  const { root } = await requestFileSystem(TEMPORARY, 0);
  const parents = [await root.getDirectory("elsewhere"), root];
  const timeMoves = (entry) => typicalTime(MOVES, async (i) => entry = await entry.moveTo(parents[i % 2]));
  const times = {
    "one file": await timeMoves(await root.getFile("file")),
    "the tree": await timeMoves(await root.getDirectory("tree")),
  };
  const moved = requestFileSystemSync(TEMPORARY, 0).root.getDirectory("elsewhere/tree");
  checkEqual("The number of entries moved", countBelow(moved), count);
  return times;
}
