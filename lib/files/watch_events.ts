// What a change in the journal looks like from a watched path.
import type { FileChange } from "../store/mod.ts";
import { type Path, startsWith, stepsOf } from "./names/paths.ts";
import type { EntryKind } from "./resolve.ts";

/** One thing that a watcher is told. */
export interface WatchEvent {
  /** "unknown" means that changes were missed, and "errored" that the watch has ended. */
  readonly type: "appeared" | "disappeared" | "modified" | "moved" | "unknown" | "errored";
  /** From the root of the file system. */
  readonly path: Path;
  /** The kind of the entry that is at the path now, if the event has left one there. */
  readonly kind?: EntryKind;
  readonly movedFrom?: Path;
}

/** An entry and its own entries; or with `recursive`, all that is below it. */
export interface WatchScope {
  readonly path: Path;
  readonly recursive: boolean;
}

/** A change, as the path that it has taken an entry from and the path where it has left one. */
export interface PathChange {
  readonly entry: FileChange;
  readonly from: Path | undefined;
  readonly to: Path | undefined;
}

export function toPathChange(entry: FileChange): PathChange {
  const path = stepsOf(entry.path);
  if (entry.kind === "disappeared" || entry.kind === "emptied") return { entry, from: path, to: undefined };
  return { entry, from: entry.oldPath === null ? undefined : stepsOf(entry.oldPath), to: path };
}

/** The last events of a watch whose entry has gone. */
export function endOfWatch({ path }: WatchScope): WatchEvent[] {
  return [{ type: "disappeared", path }, { type: "errored", path }];
}

/** A move across the edge of a scope is an appearance or a disappearance. */
export function eventsFor(scope: WatchScope, { entry, from, to }: PathChange): WatchEvent[] {
  const sees = (path: Path) =>
    startsWith(path, scope.path) && (scope.recursive || path.length <= scope.path.length + 1);
  if (entry.kind === "emptied" && scope.path.length === 0) return [{ type: "unknown", path: [] }];
  if (from && startsWith(scope.path, from)) return endOfWatch(scope);
  if (to && sees(to)) {
    const kind = entry.directory ? "directory" : "file";
    if (from && sees(from)) return [{ type: "moved", path: to, kind, movedFrom: from }];
    return [{ type: entry.kind === "modified" ? "modified" : "appeared", path: to, kind }];
  }
  return from && sees(from) ? [{ type: "disappeared", path: from }] : [];
}
