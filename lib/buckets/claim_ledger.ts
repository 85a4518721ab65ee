// The part of named locks that other connections see.

import type { ClaimRow } from "../store/mod.ts";
import { confirmAlive } from "./dead_holders.ts";
import type { Transaction } from "./transaction.ts";
import type { Volume } from "./volume.ts";

/** How a claim joins its queues: at the end, only if it need not wait, or at the front in place of the holders. */
export type Manner = "wait" | "ifAvailable" | "steal";

/** What a claim asks for. */
export interface Wish {
  readonly scope: string;
  readonly names: readonly string[];
  readonly exclusive: boolean;
  readonly note: string;
}

/** How many at the front of a queue hold its lock: the first, and if that one shares, those that share behind it. */
export function countHolders(queue: readonly { exclusive: boolean | number }[]): number {
  const firstExclusive = queue.findIndex(({ exclusive }) => exclusive);
  return firstExclusive < 0 ? queue.length : Math.max(1, firstExclusive);
}

/** A name as the table has it. As JSON it keeps its lone surrogates and NULs. */
const stored = (name: string): string => JSON.stringify(name);

function isBlockedByLiving(tx: Transaction, rows: readonly ClaimRow[]): boolean {
  return rows.some((row) => tx.claims.blockers(row).some((holder) => confirmAlive(tx, holder)));
}

/** Gives a claim its rows. Returns undefined if it would have to wait for another connection, and will not. */
export function enterClaim(
  tx: Transaction,
  wish: Wish,
  manner: Manner,
): { rows: ClaimRow[]; isBlocked: boolean } | undefined {
  const { scope, note } = wish;
  const shared = { scope, note, id: tx.ids.next(), holder: tx.holders.announce(), exclusive: Number(wish.exclusive) };
  let hasCompany = false;
  const rows = wish.names.map(stored).map((name) => {
    const { first, last } = tx.claims.ends(scope, name);
    hasCompany ||= last >= first;
    if (manner !== "steal") return { ...shared, name, turn: last + 1 };
    const queue = tx.claims.queue(scope, name);
    for (const row of queue.slice(0, countHolders(queue))) tx.claims.delete(row);
    return { ...shared, name, turn: first - 1 };
  });
  const isBlocked = hasCompany && isBlockedByLiving(tx, rows);
  if (isBlocked && manner === "ifAvailable") return undefined;
  for (const row of rows) tx.claims.save(row);
  return { rows, isBlocked };
}

/** Whether another connection has deleted a claim's rows: by stealing its lock, or by taking its holder for dead. */
export function isLost(tx: Transaction, rows: readonly ClaimRow[]): boolean {
  return !rows.every((row) => tx.claims.has(row));
}

/** Where a claim stands among other connections' claims. Those of dead connections are released on the way. */
export function standingOf(volume: Volume, rows: readonly ClaimRow[]): "lost" | "blocked" | "clear" {
  const { wasLost, blockers } = volume.read((tx) => ({
    wasLost: isLost(tx, rows),
    blockers: rows.flatMap((row) => tx.claims.blockers(row)).map((holder) => tx.holders.isAlive(holder)),
  }));
  if (wasLost) return "lost";
  const isBlocked = blockers.includes(false) ? volume.write((tx) => isBlockedByLiving(tx, rows)) : blockers.length > 0;
  return isBlocked ? "blocked" : "clear";
}

/** One who is in a queue. */
export interface QueueEntry {
  readonly id: number;
  readonly exclusive: boolean;
  readonly note: string;
}

/** The queue for a name, without the dead. */
export function storedQueue(tx: Transaction, scope: string, name: string): QueueEntry[] {
  return tx.claims.queue(scope, stored(name))
    .filter(({ holder }) => tx.holders.isAlive(holder))
    .map(({ id, exclusive, note }) => ({ id, exclusive: !!exclusive, note }));
}

export function storedNames(tx: Transaction, scope: string): string[] {
  return tx.claims.names(scope).map((name) => JSON.parse(name));
}

export function storedExclusiveNames(tx: Transaction, scope: string): string[] {
  return tx.claims.exclusiveNames(scope).map((name) => JSON.parse(name));
}
