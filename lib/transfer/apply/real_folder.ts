// The local folder that an apply works on, seen without following a link.
import { Buffer } from "node:buffer";
import * as fs from "node:fs";
import { join } from "node:path";
import { yieldIfDue } from "../../base/mod.ts";
import type { EntrySide } from "../../checkpoints/mod.ts";
import type { Path } from "../../files/mod.ts";
import { CARRIED_BITS } from "../links.ts";
import { callOnDisk, HAS_MODES, lstatIfAny, OWNER_BITS, readLocal, readLocalLink } from "../local_files.ts";
import { PieceReader } from "../records/piece_reader.ts";

/** The same for all the spellings that some disk takes for one name. */
export const folded = (path: Path): string => path.join("/").normalize().toUpperCase().toLowerCase();

/** It asks the disk about each path once, so a later look needs a new one. */
export class RealFolder {
  readonly top: string;
  readonly #seen = new Map<string, fs.Stats | undefined>();

  constructor(top: string) {
    this.top = top;
  }

  fileOf(path: Path): string {
    return join(this.top, path.join("/"));
  }

  /** Whether a path leads to a folder through folders alone. */
  isFolder(path: Path): boolean {
    return path.length === 0 || !!this.at(path)?.isDirectory();
  }

  /** What is at a path. Nothing is below a link. */
  at(path: Path): fs.Stats | undefined {
    const key = path.join("/");
    if (!this.#seen.has(key)) {
      this.#seen.set(key, this.isFolder(path.slice(0, -1)) ? lstatIfAny(this.fileOf(path)) : undefined);
    }
    return this.#seen.get(key);
  }

  namesAt(path: Path): string[] {
    const folder = this.fileOf(path);
    return callOnDisk("read", folder, () => fs.readdirSync(folder));
  }

  /** Whether what is at a path has the kind, the permissions and the bytes of a stored entry. */
  async matches(path: Path, side: EntrySide): Promise<boolean> {
    const info = this.at(path);
    const file = this.fileOf(path);
    if (!info) return false;
    if (side.kind === "link") {
      return info.isSymbolicLink() && Buffer.concat([...side.read()]).equals(Buffer.from(readLocalLink(file)));
    }
    const otherBits = HAS_MODES ? (info.mode ^ side.mode) & CARRIED_BITS : 0;
    if (side.kind === "directory") return info.isDirectory() && (otherBits & ~OWNER_BITS) === 0;
    return info.isFile() && otherBits === 0 && info.size === side.size && await hasBytes(file, side);
  }
}

async function hasBytes(file: string, side: EntrySide): Promise<boolean> {
  const chunks = readLocal(file, side.size);
  try {
    const reader = new PieceReader(chunks);
    for (const piece of side.read()) {
      if (Buffer.compare(piece, await reader.read(piece.length)) !== 0) return false;
      await yieldIfDue();
    }
    return await reader.isAtEnd();
  } finally {
    chunks.return();
  }
}
