// Only type-checked, never run.
import type { FsClient } from "isomorphic-git";
import type { IFileSystem } from "just-bash";
import { forJustBash, type Fs } from "../../lib/fs/mod.ts";

export const forGit = (fs: Fs): FsClient => fs;
export const forBash = (fs: Fs): IFileSystem => forJustBash(fs);
