// A view in the shape that the just-bash package asks for.
import { posix } from "node:path";
import { toFsOptions } from "./arguments.ts";
import type { Fs } from "./types.ts";

/**
 * Adapts a view for `new Bash({ fs })` of [just-bash](https://www.npmjs.com/package/just-bash), which has an interface
 * of its own. In TypeScript, the result takes whatever type it is passed as.
 */
export function forJustBash<FileSystem = unknown>(fs: Fs): FileSystem {
  const { promises } = fs;
  const encodingOf = (options: unknown) => toFsOptions(options).encoding as BufferEncoding ?? "utf8";
  const write =
    (method: "writeFile" | "appendFile") => async (path: string, content: string | Uint8Array, options?: unknown) => {
      // Its own file systems make missing directories.
      await promises.mkdir(posix.dirname(path), { recursive: true });
      await promises[method](path, content, encodingOf(options));
    };
  async function stat(path: string) {
    const stats = await promises.stat(path);
    const { mode, size, mtime, ino, dev } = stats;
    return {
      isFile: stats.isFile(),
      isDirectory: stats.isDirectory(),
      isSymbolicLink: false,
      mode: mode & 0o777,
      size,
      mtime,
      ino,
      dev,
    };
  }
  async function rm(path: string, options?: { recursive?: boolean; force?: boolean }): Promise<void> {
    const isDirectory = fs.statSync(path, { throwIfNoEntry: false })?.isDirectory();
    await (isDirectory && !options?.recursive ? promises.rmdir(path) : promises.rm(path, options));
  }
  const { mkdir, readdir, cp, rename, chmod, symlink, link, readlink, realpath, utimes } = promises;
  return {
    ...{ mkdir, readdir, cp, chmod, symlink, link, readlink, realpath, utimes, stat, rm },
    lstat: stat,
    mv: rename,
    readFile: (path: string, options?: unknown) => promises.readFile(path, encodingOf(options)),
    readFileBuffer: (path: string) => promises.readFile(path),
    writeFile: write("writeFile"),
    appendFile: write("appendFile"),
    exists: (path: string) => Promise.resolve(fs.existsSync(path)),
    resolvePath: (base: string, path: string) => posix.resolve("/", base, path),
    getAllPaths: () => ["/", ...fs.readdirSync("/", { recursive: true }).map((path) => `/${path}`)],
  } as FileSystem;
}
