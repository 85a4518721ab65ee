// What a transaction that only reads may do with the tables.
import type { Tables } from "./tables.ts";

type Only<Table extends keyof Tables, Member extends keyof Tables[Table]> = Pick<Tables[Table], Member>;

/** A new method is out of a reader's reach until it is listed here. */
export interface ReadableTables {
  readonly accounts: Only<"accounts", "get" | "usageByKind">;
  readonly catalog: Only<
    "catalog",
    | "setting"
    | "origin"
    | "originById"
    | "origins"
    | "bucket"
    | "bucketById"
    | "buckets"
    | "bucketIds"
    | "bucketCount"
    | "bottleById"
    | "bottles"
    | "mostRecentlyUsed"
    | "leastRecentlyUsed"
    | "expired"
  >;
  readonly checkpoints: Only<"checkpoints", "list" | "find" | "assertSound" | "count" | "ids" | "diskUse">;
  readonly claims: Only<
    "claims",
    "ends" | "blockers" | "has" | "isEmpty" | "queue" | "names" | "exclusiveNames" | "holders"
  >;
  readonly contents: Only<"contents", "read" | "isLong">;
  readonly copies: Only<"copies", "copyOf" | "chainOf">;
  readonly db: Only<"db", "name" | "format" | "all" | "column" | "get" | "value">;
  readonly disk: Only<"disk", "totalBytes" | "freeBytes">;
  readonly extents: Only<"extents", "covering" | "load" | "exist" | "bytes" | "ownsChunk" | "startAfter">;
  readonly grants: Only<"grants", "has" | "list">;
  readonly holders: Only<"holders", "self" | "isAlive" | "onDisk">;
  readonly inodes: Only<"inodes", "get" | "child" | "ancestryOf" | "inlineBytes" | "children" | "outlines" | "keys">;
  readonly journal: Only<"journal", "latest" | "since" | "hasOutrun" | "hasLost">;
  readonly keptInodes: Only<"keptInodes", "bottleOf" | "get" | "all">;
  readonly locks: Only<
    "locks",
    "get" | "firstOn" | "anyIn" | "below" | "holders" | "othersReserving" | "reservationsOf" | "freezerOf"
  >;
  readonly records: Only<
    "records",
    "get" | "getCached" | "scan" | "lastKey" | "keyAt" | "count" | "remains" | "endOfBatch"
  >;
  readonly spaces: Only<"spaces", "layers" | "of" | "layeredSlot">;
  readonly unlinked: Only<"unlinked", "isHeld" | "nextGarbage" | "hasBilledGarbage" | "holders">;
}
