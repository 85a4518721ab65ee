// Before a write is refused for quota: freeing what its origin has taken but does not need.
import { BATCH_MS, deadlineIn } from "../../base/mod.ts";
import { releaseDeadHolders } from "../locks/dead_holders.ts";
import type { WriteTransaction } from "../transaction.ts";
import { evictExpired } from "./eviction.ts";
import { collectGarbage } from "./garbage.ts";

/** Does one batch of that. Returns whether it found anything, in which case there may be more. */
export function reclaimSome(tx: WriteTransaction, origin: number): boolean {
  const isOverdue = deadlineIn(BATCH_MS);
  let trimmed = false;
  for (const holding of tx.holdings.withSpare()) {
    if (holding.origin !== origin) continue;
    holding.trim(tx);
    trimmed = true;
    if (isOverdue()) break;
  }
  if (trimmed || releaseDeadHolders(tx) || evictExpired(tx, origin)) return true;
  if (!tx.unlinked.hasBilledGarbage(origin)) return false;
  collectGarbage(tx);
  return true;
}
