// One large file, written in pieces of 1 MiB and read as a stream.
import { checkStream, pieces } from "./content.js";
import { time } from "./timing.js";

const SAMPLE = 4093;
const timeRead = (files, size) => time(async () => checkStream(await files.stream("large.bin"), size, SAMPLE));

export async function write(files, { size }) {
  return {
    write: await time(() => files.writePieces("large.bin", pieces(size))),
    "read, cached": await timeRead(files, size),
  };
}

export async function read(files, { size }) {
  const cold = await timeRead(files, size);
  await checkStream(await files.stream("large.bin"), size);
  return { "read, cold": cold };
}

export async function copy(files, { size }) {
  const copy = await time(() => files.copy("large.bin", "copy.bin"));
  await checkStream(await files.stream("copy.bin"), size);
  return { copy };
}

export async function throughUrl(files, { size }) {
  return {
    "write with FileWriter": await time(() => files.writePieces("large.bin", pieces(size))),
    "read by URL, checking each byte": await time(async () =>
      checkStream((await fetch(await files.url("large.bin"))).body, size)
    ),
  };
}
