// An inode's mode: its permission bits, which are kept but never enforced, and whether it is a symbolic link.
import { Fault } from "../base/mod.ts";

const PERMISSION_BITS = 0o7777;
const EXECUTABLE_BITS = 0o111;
/** Without this flag an entry has the default permissions, so that 0 is the mode of all that the web APIs make. */
const HAS_PERMISSIONS = 0o10000;

/** The mode of a file whose content is the target of a link. */
export const LINK_MODE = 0o20000;

/** As on Linux. */
const MAX_TARGET_BYTES = 4095;

export function isLinkMode(mode: number): boolean {
  return mode === LINK_MODE;
}

/** The bits that `stat` shows and `chmod` takes. */
export function permissionsOf(mode: number, isDirectory: boolean): number {
  if (isLinkMode(mode)) return 0o777;
  if (mode & HAS_PERMISSIONS) return mode & PERMISSION_BITS;
  return isDirectory ? 0o755 : 0o644;
}

/** The mode of a plain file or a directory with these permissions. Other bits, such as those of its type, are ignored. */
export function modeWith(permissions: number, isDirectory: boolean): number {
  const bits = permissions & PERMISSION_BITS;
  return bits === permissionsOf(0, isDirectory) ? 0 : HAS_PERMISSIONS | bits;
}

/**
 * A file's mode after a write through a door that shows no modes. Its writer did not know that the bytes would be run
 * or followed, and so they no longer are.
 */
export function asPlainFile(mode: number): number {
  if (mode === 0 || isLinkMode(mode)) return 0;
  return modeWith(mode & ~EXECUTABLE_BITS, false);
}

/** @throws {Fault} Unless a link can have this target. */
export function checkTarget(target: Uint8Array): void {
  if (target.length === 0) throw new Fault("not-found", "A link's target cannot be empty");
  if (target.includes(0)) throw new Fault("bad-name", "A link's target cannot have a NUL");
  if (target.length > MAX_TARGET_BYTES) {
    throw new Fault("name-too-long", `A link's target has at most ${MAX_TARGET_BYTES} bytes`);
  }
}
