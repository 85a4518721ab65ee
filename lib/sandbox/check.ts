import { Audit, type Finding } from "../store/audit.ts";
import { isFault } from "../store/fault.ts";
import { type Inode, isDirectory } from "../store/inodes.ts";
import { keyOf } from "./names.ts";
import type { Path } from "./paths.ts";
import { ENTRY_COST } from "./quota.ts";
import type { StorageKey } from "./storage_key.ts";
import type { Volume } from "./volume.ts";

const READ_STEP = 1024 * 1024;

/** A broken consistency rule, and the file or directory that it affects, if it is about one that a path reaches. */
export interface Problem {
  rule: string;
  message: string;
  place?: StorageKey & { root: string; path: Path };
}

/** Runs one check. Damage that stops it is a finding too. */
function attempt(volume: Volume, rule: string, inode: number | undefined, check: () => Finding[]): Finding[] {
  try {
    return volume.read(check);
  } catch (error) {
    if (!isFault(error, "damaged", "io", "not-a-store")) throw error;
    return [{ rule, message: error.message.replace(" Run originfs check.", ""), inode }];
  }
}

/** Verifies up to a step of a file from `at`, and returns where to go on. A hole of any length is one step. */
function verifyFrom(volume: Volume, id: number, at: number): number {
  const file = volume.inodes.get(id);
  if (!file || at >= file.size) return Infinity;
  volume.extents.load(
    file.content,
    at,
    Math.min(at + READ_STEP, file.size),
    ({ start, length }) => at = start + length,
  );
  return at;
}

function checkInode(volume: Volume, inode: Inode, sealed: boolean): Finding[] {
  if (!sealed) return [{ rule: "seals", message: "the entry does not match its checksum", inode: inode.id }];
  const findings = attempt(volume, "keys", inode.id, () => {
    const rule = inode.parent === 0 ? undefined : volume.catalog.sandboxById(inode.sandbox)?.names;
    const isRight = !rule || keyOf(rule, inode.name) === inode.key;
    return isRight ? [] : [{ rule: "keys", message: "the entry's key is not that of its name", inode: inode.id }];
  });
  // A transaction for each step, so that checking a store in use does not make its log grow.
  for (let at = 0; !isDirectory(inode) && at < inode.size && findings.length === 0;) {
    findings.push(...attempt(volume, "checksums", inode.id, () => (at = verifyFrom(volume, inode.id, at), [])));
  }
  return findings;
}

function placeOf(volume: Volume, audit: Audit, id: number): Problem["place"] {
  let place: Problem["place"];
  attempt(volume, "", id, () => {
    const path: string[] = [];
    const seen = new Set<number>();
    let inode = audit.inode(id);
    for (; inode && inode.parent !== 0 && !seen.has(inode.id); inode = audit.inode(inode.parent)) {
      seen.add(inode.id);
      path.push(`${inode.name}`);
    }
    const sandbox = inode && volume.catalog.sandboxById(inode.id);
    const key = sandbox && volume.catalog.originById(sandbox.origin);
    place = key && { origin: key.origin, partition: key.partition, root: sandbox.root, path: path.reverse() };
    return [];
  });
  return place;
}

/** Checks the rules of docs/format.md, reading every byte. It changes nothing, and the store may be in use. */
export function check(volume: Volume): Problem[] {
  const audit = new Audit(volume.db);
  const findings = audit.checks(ENTRY_COST).flatMap(([rule, run]) => attempt(volume, rule, undefined, run));
  if (volume.path) findings.push(...attempt(volume, "sqlite", undefined, () => (Audit.assertOpens(volume.path!), [])));
  findings.push(...attempt(volume, "seals", undefined, () => {
    for (const { id } of volume.catalog.origins()) volume.catalog.sandboxes(id);
    return [];
  }));
  for (let after = 0;;) {
    let page: ReturnType<Audit["inodes"]> = [];
    findings.push(...attempt(volume, "seals", undefined, () => (page = audit.inodes(after), [])));
    if (page.length === 0 || !(page.at(-1)!.row.id > after)) break;
    for (const { row, sealed } of page) findings.push(...checkInode(volume, row, sealed));
    after = page.at(-1)!.row.id;
  }
  return findings.map(({ rule, message, inode }) => ({
    rule,
    message,
    place: inode ? placeOf(volume, audit, inode) : undefined,
  }));
}
