// The type of a view: those of node:fs's functions that it has.
import type * as fs from "node:fs";

/** The functions of a view that come in all three forms. */
export type PathFunction =
  | "access"
  | "appendFile"
  | "chmod"
  | "chown"
  | "copyFile"
  | "cp"
  | "lchown"
  | "link"
  | "lstat"
  | "lutimes"
  | "mkdir"
  | "mkdtemp"
  | "open"
  | "opendir"
  | "readFile"
  | "readdir"
  | "readlink"
  | "realpath"
  | "rename"
  | "rm"
  | "rmdir"
  | "stat"
  | "statfs"
  | "symlink"
  | "truncate"
  | "unlink"
  | "utimes"
  | "writeFile";

/** Those that have a synchronous and a callback form. */
export type CallbackFunction =
  | PathFunction
  | "close"
  | "exists"
  | "fchmod"
  | "fchown"
  | "fdatasync"
  | "fstat"
  | "fsync"
  | "ftruncate"
  | "futimes"
  | "read"
  | "readv"
  | "write"
  | "writev";

/** An object shaped like [node:fs](https://nodejs.org/api/fs.html). */
export type Fs =
  & Pick<
    typeof fs,
    | CallbackFunction
    | `${CallbackFunction}Sync`
    | "constants"
    | "createReadStream"
    | "createWriteStream"
    | "Dir"
    | "Dirent"
    | "openAsBlob"
    | "ReadStream"
    | "Stats"
    | "unwatchFile"
    | "watch"
    | "watchFile"
    | "WriteStream"
    // Older versions of @types/node lack these.
    | Extract<keyof typeof fs, "glob" | "globSync" | "Utf8Stream">
  >
  & {
    openAsBlobSync(...args: Parameters<typeof fs.openAsBlob>): Awaited<ReturnType<typeof fs.openAsBlob>>;
    mkdtempDisposableSync(prefix: fs.PathLike, options?: fs.EncodingOption): Disposable & {
      path: string;
      remove(): void;
    };
    promises:
      & Pick<typeof fs.promises, PathFunction | "watch" | "constants" | Extract<keyof typeof fs.promises, "glob">>
      & {
        mkdtempDisposable(
          prefix: fs.PathLike,
          options?: fs.EncodingOption,
        ): Promise<AsyncDisposable & { path: string; remove(): Promise<void> }>;
      };
  };
