import type { SandboxRecord } from "../store/catalog.ts";
import { Fault, quote } from "../store/fault.ts";
import { type Inode, isDirectory } from "../store/inodes.ts";
import { useSandbox } from "./lifetime.ts";
import { assertUnlocked } from "./locks.ts";
import { checkEntryCount, checkNewName, keyOf } from "./names.ts";
import { describe, isWithin, pathOf, report } from "./paths.ts";
import { charge, costOf, refund } from "./quota.ts";
import { countEntries, lookUp, notEmpty, type OpenTest, pathOfParent, unlink } from "./tree.ts";
import type { Volume } from "./volume.ts";

/** @throws {Fault} If `source` is a root, or `directory` lies inside it. */
export function assertOutside(volume: Volume, source: Inode, directory: Inode): void {
  if (source.parent === 0) throw new Fault("invalid-move", "The root of a file system cannot be moved or copied");
  if (isDirectory(source) && isWithin(volume, directory.id, source.id)) {
    throw new Fault("invalid-move", `${quote(describe(volume, source))} cannot go inside itself`);
  }
}

/** @throws {Fault} Unless `source` may replace `target`: a file a file, or a directory an empty one. */
export function assertReplaceable(volume: Volume, source: Inode, target: Inode, isOpen?: OpenTest): void {
  assertUnlocked(volume, target, isOpen && "shared");
  if (isDirectory(source) !== isDirectory(target)) {
    const [is, other] = isDirectory(target) ? ["directory", "file"] : ["file", "directory"];
    throw new Fault("invalid-move", `${quote(describe(volume, target))} is a ${is}, which a ${other} cannot replace`);
  }
  if (isDirectory(target) && target.size > 0) throw notEmpty(describe(volume, target));
}

/** Puts an inode into a directory in which its name is free. The caller accounts for the one it came from. */
export function place(volume: Volume, id: number, directory: number, directoryPath: string, name: string): Inode {
  const { sandbox, size } = volume.inodes.get(directory)!;
  const rule = useSandbox(volume, sandbox).names;
  checkNewName(rule, directoryPath, name);
  checkEntryCount(rule, directoryPath, size + 1);
  countEntries(volume, directory, 1);
  return volume.inodes.update(id, { parent: directory, key: keyOf(rule, name), name, ctime: volume.now() });
}

/** Hands a tree that has just been placed in `target` over to it: its name rule, its keys and its quota. */
function adopt(volume: Volume, top: Inode, topPath: string, target: SandboxRecord): void {
  let cost = 0;
  const pending: [Inode, string][] = [[top, topPath]];
  for (let next; (next = pending.pop());) {
    const [inode, path] = next;
    cost += costOf(inode);
    volume.inodes.update(inode.id, { sandbox: target.id });
    if (!isDirectory(inode)) continue;
    checkEntryCount(target.names, path, inode.size);
    const children = volume.inodes.children(inode.id, "", inode.size);
    const names = new Map<string, string>();
    for (const { name } of children) {
      checkNewName(target.names, path, name);
      const key = keyOf(target.names, name);
      if (names.has(key)) {
        throw new Fault(
          "bad-name",
          `${quote(`${path}/${name}`)} and ${quote(names.get(key)!)} would be one name there`,
        );
      }
      names.set(key, name);
    }
    for (const child of children) {
      const key = keyOf(target.names, child.name);
      if (key !== child.key) volume.inodes.update(child.id, { key });
      pending.push([child, `${path}/${child.name}`]);
    }
  }
  refund(volume, top.sandbox, cost);
  charge(volume, target, cost, 0, () => topPath);
}

/**
 * Moves an entry, replacing a file or an empty directory in its way. Within a sandbox the cost does not depend on the
 * size of the tree; into another, every entry is checked against the rules there.
 */
export function move(volume: Volume, source: Inode, directory: Inode, name: string, isOpen?: OpenTest): Inode {
  assertOutside(volume, source, directory);
  const directoryPath = pathOfParent(volume, directory);
  const crosses = source.sandbox !== directory.sandbox;
  assertUnlocked(volume, source, isOpen && !crosses ? "shared" : undefined);
  const target = lookUp(volume, directory, name);
  if (target?.id === source.id && source.name === name) return source;
  if (target && target.id !== source.id) {
    assertReplaceable(volume, source, target, isOpen);
    unlink(volume, target, isOpen);
  }
  useSandbox(volume, source.sandbox);
  const from = { parent: source.parent, path: pathOf(volume, source)! };
  if (crosses) report(volume, "disappeared", source);
  countEntries(volume, source.parent, -1);
  const placed = place(volume, source.id, directory.id, directoryPath, name);
  if (crosses) adopt(volume, placed, `${directoryPath}/${name}`, useSandbox(volume, directory.sandbox));
  const moved = volume.inodes.get(source.id)!;
  report(volume, crosses ? "appeared" : "moved", moved, crosses ? undefined : from);
  return moved;
}
