// Many files of 1 KiB in one directory, one call at a time.
import { checkBytes, checkEqual, content } from "./content.js";
import { time } from "./timing.js";

const SIZE = 1024;
const nameOf = (i) => `file-${i}.bin`;

async function each(count, work) {
  for (let i = 0; i < count; i++) await work(i);
}

function timeRead(files, count) {
  return time(() =>
    each(count, async (i) => {
      const bytes = await files.read(nameOf(i));
      checkEqual("A file's length", bytes.length, SIZE);
      checkBytes(bytes, i * SIZE);
    })
  );
}

export async function create(files, { count }) {
  return {
    create: await time(() => each(count, (i) => files.write(nameOf(i), content(i * SIZE, SIZE)))),
    list: await time(async () => checkEqual("The number of files", await files.count(), count)),
    "read, cached": await timeRead(files, count),
  };
}

async function timeRemoval(files, count) {
  const milliseconds = await time(() => each(count, (i) => files.remove(nameOf(i))));
  checkEqual("The number of files left", await files.count(), 0);
  return milliseconds;
}

export async function consume(files, { count }) {
  return { "read, cold": await timeRead(files, count), delete: await timeRemoval(files, count) };
}

/** Both in one process, for files that would not outlast it. */
export async function createAndConsume(files, options) {
  const { create: write, list, "read, cached": read } = await create(files, options);
  const removal = await timeRemoval(files, options.count);
  return { create: write, list, read, delete: removal, total: write + list + read + removal };
}
