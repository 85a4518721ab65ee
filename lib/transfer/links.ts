// Modes and symbolic links on their way in and out, and the rule for which links may reach the disk.
import { Buffer, isUtf8 } from "node:buffer";
import { Fault, isFault, quote } from "../base/mod.ts";
import { checkTarget, LINK_MODE, modeWith, type Path, permissionsOf } from "../files/mod.ts";
import { type Chunks, type FileItem, type Refusal, refusal } from "./item.ts";

/** Setuid, setgid and the sticky bit cross in neither direction. */
export const CARRIED_BITS = 0o777;
/** No system follows a longer chain. */
const MAX_CHAIN = 64;

export const NOT_TEXT = "is a link whose target is not UTF-8";

/** The mode to store for an entry that has these permissions outside. */
export function incomingMode(permissions: number, isDirectory: boolean): number {
  return modeWith(permissions & CARRIED_BITS, isDirectory);
}

/** The permissions that a stored entry gets outside. */
export function outgoingPermissions(mode: number | undefined, isDirectory: boolean): number {
  return permissionsOf(mode ?? 0, isDirectory) & CARRIED_BITS;
}

/** A link travels as it is stored: as a file that holds its target. `name` is for the message. */
export function linkItem(name: string, path: Path, target: Uint8Array, mtime?: number): FileItem | Refusal {
  if (!isUtf8(target)) return refusal(name, NOT_TEXT);
  try {
    checkTarget(target);
  } catch (error) {
    if (!isFault(error, "not-found", "bad-name", "name-too-long")) throw error;
    return refusal(name, `is a link that cannot be kept. ${error.message}`);
  }
  return { kind: "file", path, mtime, mode: LINK_MODE, size: target.length, body: () => [target] };
}

/** @throws {Fault} If the target is not text. */
export async function readTarget(path: Path, body: Chunks): Promise<string> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of body) chunks.push(chunk);
  const target = Buffer.concat(chunks);
  if (isUtf8(target)) return target.toString();
  throw new Fault("bad-name", `${quote(path.join("/"))} ${NOT_TEXT}`);
}

/**
 * Tells which links stay inside a folder, through any chain of others. A target may have ".." only at its start: after
 * a name it would step back from wherever that name leads, which a later link of that name could change.
 */
export class LinkJudge {
  readonly #targetAt: (path: Path) => string | undefined;
  /** Where each link ends. One that is still being followed counts as a loop. */
  readonly #ends = new Map<string, Path | "loop" | "outside">();

  /** `targetAt` gives the target of the link that will be at a path, if any. No link is above such a path. */
  constructor(targetAt: (path: Path) => string | undefined) {
    this.#targetAt = targetAt;
  }

  mayLeadOut(path: Path, target: string): boolean {
    return this.#endOf(path, target, 0) === "outside";
  }

  #endOf(path: Path, target: string, chain: number): Path | "loop" | "outside" {
    const key = path.join("/");
    if (!this.#ends.has(key)) {
      this.#ends.set(key, "loop");
      this.#ends.set(key, this.#follow(path, target, chain));
    }
    return this.#ends.get(key)!;
  }

  #follow(path: Path, target: string, chain: number): Path | "loop" | "outside" {
    const isForeign = process.platform === "win32" && /[\\:]/.test(target);
    if (target.startsWith("/") || isForeign || chain > MAX_CHAIN) return "outside";
    const steps = target.split("/").filter((name) => name !== "" && name !== ".");
    const ups = steps.lastIndexOf("..") + 1;
    if (ups >= path.length || steps.slice(0, ups).some((name) => name !== "..")) return "outside";
    let at = path.slice(0, -1 - ups) as Path;
    for (const name of steps.slice(ups)) {
      const next = [...at, name];
      const nextTarget = this.#targetAt(next);
      const end = nextTarget === undefined ? next : this.#endOf(next, nextTarget, chain + 1);
      if (typeof end === "string") return end;
      at = end;
    }
    return at;
  }
}

/** What to say, after its name, of a link that the judge refuses. */
export function leadsOut(target: string): string {
  return `is a link to ${quote(target)}, which may lead out of the folder`;
}
