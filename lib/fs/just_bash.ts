// A view in the shape that the just-bash package asks for.
import { Buffer } from "node:buffer";
import type { Dirent, Stats } from "node:fs";
import { posix } from "node:path";
import { runtime } from "../base/mod.ts";
import { Refusal } from "../posix/mod.ts";
import { toFsOptions } from "./arguments.ts";
import { systemError } from "./errors.ts";
import type { Fs } from "./types.ts";

/** just-bash leaves these to the file system. Here they are empty, and keep nothing that is written to them. */
const DEVICES = new Set(["null", "zero", "stdin", "stdout", "stderr"].map((name) => `/dev/${name}`));
const DEVICE_STAT = { isFile: true, isDirectory: false, isSymbolicLink: false, mode: 0o666, size: 0 };

const isDevice = (path: string) => DEVICES.has(posix.resolve("/", path));
const encodingOf = (options: unknown) => toFsOptions(options).encoding as BufferEncoding ?? "utf8";

function typeOf(entry: Stats | Dirent) {
  return { isFile: entry.isFile(), isDirectory: entry.isDirectory(), isSymbolicLink: entry.isSymbolicLink() };
}

/** @throws EPERM if a device's name would be taken, moved or removed. */
function spareDevices(syscall: string, ...paths: string[]): void {
  if (paths.some(isDevice)) throw systemError(new Refusal("EPERM"), syscall, ...paths);
}

/**
 * Adapts a view for `new Bash({ fs })` of [just-bash](https://www.npmjs.com/package/just-bash), which has an interface
 * of its own. In TypeScript, the result takes whatever type it is passed as.
 */
export function forJustBash<FileSystem = unknown>(fs: Fs): FileSystem {
  // On Deno this takes what the library needs of `process`, which just-bash locks while a script runs.
  runtime.builtin("node:os");
  const { promises } = fs;
  const read = async (path: string) => isDevice(path) ? Buffer.alloc(0) : await promises.readFile(path);
  const write =
    (method: "writeFile" | "appendFile") => async (path: string, content: string | Uint8Array, options?: unknown) => {
      if (isDevice(path)) return;
      // Its own file systems make missing directories.
      if (!fs.existsSync(posix.dirname(path))) await promises.mkdir(posix.dirname(path), { recursive: true });
      await promises[method](path, content, encodingOf(options));
    };
  const stat = (method: "stat" | "lstat") => async (path: string) => {
    if (isDevice(path)) return { ...DEVICE_STAT, mtime: new Date(), identity: path };
    const stats = await promises[method](path);
    const { mode, size, mtime, ino, dev } = stats;
    return { ...typeOf(stats), mode: mode & 0o7777, size, mtime, ino, dev };
  };
  return {
    readFile: async (path: string, options?: unknown) => (await read(path)).toString(encodingOf(options)),
    readFileBuffer: read,
    writeFile: write("writeFile"),
    appendFile: write("appendFile"),
    stat: stat("stat"),
    lstat: stat("lstat"),
    exists: (path: string) => Promise.resolve(isDevice(path) || fs.existsSync(path)),
    readdir: promises.readdir,
    readlink: promises.readlink,
    link: promises.link,
    realpath: async (path: string) => isDevice(path) ? posix.resolve("/", path) : await promises.realpath(path),
    async readdirWithFileTypes(path: string) {
      const entries = await promises.readdir(path, { withFileTypes: true });
      return entries.map((entry) => ({ name: entry.name, ...typeOf(entry) }));
    },
    async mkdir(path: string, options?: { recursive?: boolean }) {
      spareDevices("mkdir", path);
      await promises.mkdir(path, options);
    },
    async createExclusive(path: string, { mode, directory }: { mode: number; directory?: boolean }) {
      spareDevices("open", path);
      await (directory ? promises.mkdir(path, mode) : promises.writeFile(path, "", { mode, flag: "wx" }));
    },
    async symlink(target: string, path: string) {
      spareDevices("symlink", path);
      await promises.symlink(target, path);
    },
    async rm(path: string, options?: { recursive?: boolean; force?: boolean }) {
      spareDevices("unlink", path);
      const isDirectory = fs.lstatSync(path, { throwIfNoEntry: false })?.isDirectory();
      await (isDirectory && !options?.recursive ? promises.rmdir(path) : promises.rm(path, options));
    },
    async cp(from: string, to: string, options?: { recursive?: boolean }) {
      if (isDevice(from) || isDevice(to)) return await write("writeFile")(to, await read(from));
      await promises.cp(from, to, { ...options, verbatimSymlinks: true });
    },
    async mv(from: string, to: string) {
      spareDevices("rename", from, to);
      await promises.rename(from, to);
    },
    async chmod(path: string, mode: number) {
      if (!isDevice(path)) await promises.chmod(path, mode);
    },
    async utimes(path: string, atime: Date, mtime: Date) {
      if (!isDevice(path)) await promises.utimes(path, atime, mtime);
    },
    resolvePath: (base: string, path: string) => posix.resolve("/", base, path),
    getAllPaths: () => ["/", ...fs.readdirSync("/", { recursive: true }).map((path) => `/${path}`)],
  } as FileSystem;
}
