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

export async function consume(files, { count }) {
  const times = {
    "read, cold": await timeRead(files, count),
    delete: await time(() => each(count, (i) => files.remove(nameOf(i)))),
  };
  checkEqual("The number of files left", await files.count(), 0);
  return times;
}
