// Claims that other connections see as rows.

import type { ClaimRow } from "../../store/mod.ts";
import type { ReadTransaction, WriteTransaction } from "../transaction.ts";
import type { Transactor } from "../transactor.ts";
import { confirmAlive } from "./dead_holders.ts";
import type { Survey } from "./survey.ts";

/** How a claim joins its queues: at the end, only if it need not wait, or at the front in place of the holders. */
export type QueuePolicy = "wait" | "ifAvailable" | "steal";

/** What a claim asks for. */
export interface ClaimRequest {
  readonly scope: string;
  readonly names: readonly string[];
  readonly exclusive: boolean;
  readonly note: string;
  /** Whether it can do without rows while no one is in its way. That holds for all of a scope, in which no one steals. */
  readonly mayBeNotice?: boolean;
}

/** How many at the front of a queue hold its lock: the first, and if that one shares, those that share behind it. */
export function countHolders(queue: readonly { exclusive: boolean | number }[]): number {
  const firstExclusive = queue.findIndex(({ exclusive }) => exclusive);
  return firstExclusive < 0 ? queue.length : Math.max(1, firstExclusive);
}

/** A name as the table has it. As JSON it keeps its lone surrogates and NULs. */
const stored = (name: string): string => JSON.stringify(name);

/** What all the rows of a claim say, wherever they stand in their queues. */
function commonFields(tx: WriteTransaction, { scope, note, exclusive }: ClaimRequest) {
  return { scope, note, holder: tx.holders.announce(), exclusive: Number(exclusive) };
}

/**
 * The other connections whose claims exclude this one. `granted` are rows of claims that this connection has been
 * granted. No exclusive claim of another's is ahead of those, so a claim that shares need look only behind them.
 */
function blockersOf(tx: ReadTransaction, rows: readonly ClaimRow[], granted: readonly ClaimRow[]): number[] {
  return rows.flatMap((row) => {
    const known = row.exclusive ? undefined : granted.find((other) => other.name === row.name && tx.claims.has(other));
    return tx.claims.blockers(row, known?.turn);
  });
}

function isBlockedByLiving(tx: WriteTransaction, rows: readonly ClaimRow[], granted: readonly ClaimRow[]): boolean {
  return blockersOf(tx, rows, granted).some((holder) => confirmAlive(tx, holder));
}

/**
 * Gives a claim its rows. Returns undefined if it would have to wait for another connection, and will not. Without
 * `granted`, it does not look whether it has to.
 */
export function enterClaim(
  tx: WriteTransaction,
  request: ClaimRequest,
  policy: QueuePolicy,
  granted: readonly ClaimRow[] | undefined,
): { rows: ClaimRow[]; isBlocked: boolean } | undefined {
  const { scope } = request;
  const shared = { ...commonFields(tx, request), id: tx.ids.next() };
  let hasCompany = false;
  const rows = request.names.map(stored).map((name) => {
    const { first, last } = tx.claims.ends(scope, name);
    hasCompany ||= last >= first;
    if (policy !== "steal") return { ...shared, name, turn: last + 1 };
    const queue = tx.claims.queue(scope, name);
    for (const row of queue.slice(0, countHolders(queue))) tx.claims.delete(row);
    return { ...shared, name, turn: first - 1 };
  });
  const isBlocked = hasCompany && granted !== undefined && isBlockedByLiving(tx, rows, granted);
  if (isBlocked && policy === "ifAvailable") return undefined;
  for (const row of rows) tx.claims.save(row);
  return { rows, isBlocked };
}

/** Whether no claim for any of these names has a row. */
export function hasNoRows(tx: ReadTransaction, { scope, names }: ClaimRequest): boolean {
  return names.every((name) => tx.claims.isEmpty(scope, stored(name)));
}

/** Gives rows to a claim that is a notice, and so is ahead of all that have them. */
export function saveClaimInFront(tx: WriteTransaction, request: ClaimRequest, id: number): ClaimRow[] {
  return request.names.map((name) => {
    const { first } = tx.claims.ends(request.scope, stored(name));
    return saveClaim(tx, request, { id, name, turn: first - 1 });
  });
}

/** Gives a row to a claim that already has its place in the queue for one name. */
export function saveClaim(
  tx: WriteTransaction,
  request: ClaimRequest,
  place: Pick<ClaimRow, "id" | "name" | "turn">,
): ClaimRow {
  const row = { ...commonFields(tx, request), ...place, name: stored(place.name) };
  tx.claims.save(row);
  return row;
}

/** Whether another connection has deleted a claim's rows: by stealing its lock, or by taking its holder for dead. */
export function isLost(tx: ReadTransaction, rows: readonly ClaimRow[]): boolean {
  return !rows.every((row) => tx.claims.has(row));
}

/**
 * Where a claim stands among other connections' claims. Those of dead connections are released on the way. A claim that
 * is held gives no `granted`, since it can only have been lost.
 */
export function standingOf(
  volume: Transactor,
  rows: readonly ClaimRow[],
  granted: readonly ClaimRow[] | undefined,
  survey: Survey,
): "lost" | "blocked" | "clear" {
  const blockers = volume.read((tx) => {
    if (isLost(tx, rows)) return undefined;
    return granted ? blockersOf(tx, rows, granted) : [];
  });
  if (!blockers) return "lost";
  const hasDead = blockers.some((holder) => !survey.isAlive(holder));
  const isBlocked = hasDead ? volume.write((tx) => isBlockedByLiving(tx, rows, granted!)) : blockers.length > 0;
  return isBlocked ? "blocked" : "clear";
}

/** One who is in a queue. */
export interface QueueEntry {
  readonly id: number;
  readonly holder: number;
  readonly exclusive: boolean;
  readonly note: string;
}

/** The queue for a name, without the dead. */
export function storedQueue(tx: ReadTransaction, scope: string, name: string): QueueEntry[] {
  return tx.claims.queue(scope, stored(name))
    .filter(({ holder }) => tx.holders.isAlive(holder))
    .map(({ id, holder, exclusive, note }) => ({ id, holder, exclusive: !!exclusive, note }));
}

export function storedNames(tx: ReadTransaction, scope: string): string[] {
  return tx.claims.names(scope).map((name) => JSON.parse(name));
}

export function storedExclusiveNames(tx: ReadTransaction, scope: string): string[] {
  return tx.claims.exclusiveNames(scope).map((name) => JSON.parse(name));
}
