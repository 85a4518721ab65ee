import * as fs from "node:fs";
import { join } from "node:path";

const { readFile, writeFile, readdir, unlink, copyFile } = fs.promises;

/** Files in a folder, through node:fs. */
export function open(folder) {
  const path = (name) => join(folder, name);
  return {
    write: (name, bytes) => writeFile(path(name), bytes),
    read: (name) => readFile(path(name)),
    stream: (name) => fs.createReadStream(path(name), { highWaterMark: 1024 * 1024 }),
    remove: (name) => unlink(path(name)),
    copy: (name, newName) => copyFile(path(name), path(newName)),
    count: async () => (await readdir(folder)).length,
    async writePieces(name, pieces) {
      const file = await fs.promises.open(path(name), "w");
      for (const piece of pieces) await file.write(piece);
      await file.datasync();
      await file.close();
    },
    access(name) {
      const fd = fs.openSync(path(name), fs.constants.O_RDWR | fs.constants.O_CREAT);
      return {
        read: (buffer, { at }) => fs.readSync(fd, buffer, 0, buffer.length, at),
        write: (buffer, { at }) => fs.writeSync(fd, buffer, 0, buffer.length, at),
        flush: () => fs.fdatasyncSync(fd),
        close: () => fs.closeSync(fd),
      };
    },
  };
}
