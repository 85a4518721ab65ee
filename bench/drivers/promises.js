/** Files at the top of something that is shaped like node:fs. */
export function throughPromises({ promises: { readFile, writeFile, readdir, unlink } }) {
  return {
    write: (name, bytes) => writeFile(`/${name}`, bytes),
    read: (name) => readFile(`/${name}`),
    remove: (name) => unlink(`/${name}`),
    count: async () => (await readdir("/")).length,
  };
}
