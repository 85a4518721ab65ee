import { STORE_ACCOUNT } from "../store/accounts.ts";
import type { OriginRecord, SandboxRecord } from "../store/catalog.ts";
import { Fault, quote } from "../store/fault.ts";
import { type Inode, isDirectory } from "../store/inodes.ts";
import type { Volume } from "./volume.ts";

/** Room for a long video and a few copies of it. */
const DEFAULT_QUOTA = 32 * 1024 ** 3;
/** What a file, a directory or a shared value costs on top of its bytes. */
export const ENTRY_COST = 160;

/** An origin has one quota for its persistent file system, and one for everything else. */
export type Pool = "temporary" | "persistent";

/** Who pays: a sandbox, or an origin itself (with its own id and no root) for its shared values. */
export type Payer = Pick<SandboxRecord, "id" | "origin" | "root" | "quota">;

export function costOf(inode: Inode): number {
  return ENTRY_COST + (isDirectory(inode) ? 0 : inode.size);
}

export function poolOf(root: string): Pool {
  return root === "persistent" ? "persistent" : "temporary";
}

/** The account of a payer's pool. The persistent sandbox is a pool by itself. */
export function poolAccount(payer: Payer): number {
  return poolOf(payer.root) === "persistent" ? payer.id : payer.origin;
}

/** The origin's own stored quota, or else this connection's option, or else the store's stored default. */
export function quotaOf(volume: Volume, origin: OriginRecord | undefined, pool: Pool): number {
  const quota = (pool === "persistent" ? origin?.persistent_quota : origin?.quota) ??
    volume.options.quota ?? volume.catalog.setting("quota") ?? DEFAULT_QUOTA;
  return Math.min(quota, Number.MAX_SAFE_INTEGER);
}

function left(volume: Volume, account: number, limit: number): number {
  const { used, reserved } = volume.accounts.get(account);
  return limit - used - reserved;
}

function poolLimit(volume: Volume, payer: Payer): number {
  return quotaOf(volume, volume.catalog.originById(payer.origin), poolOf(payer.root));
}

/** How many more bytes the payer may take. Negative when a quota was lowered below what is stored. */
export function roomFor(volume: Volume, payer: Payer): number {
  return Math.min(
    left(volume, poolAccount(payer), poolLimit(volume, payer)),
    payer.quota === null ? Infinity : left(volume, payer.id, payer.quota),
    // Counters stay exact in a JavaScript number.
    left(volume, STORE_ACCOUNT, Number.MAX_SAFE_INTEGER),
  );
}

function overQuota(volume: Volume, payer: Payer, bytes: number, what: string): Fault {
  const room = roomFor(volume, payer);
  const { origin } = volume.catalog.originById(payer.origin)!;
  const limit = payer.quota !== null && left(volume, payer.id, payer.quota) === room
    ? `the quota of ${payer.root} is ${payer.quota}`
    : `the ${poolOf(payer.root) === "persistent" ? "persistent " : ""}quota of ${origin} is ${
      poolLimit(volume, payer)
    }`;
  return new Fault(
    "quota",
    `${quote(what)} needs ${bytes} more bytes, but ${limit} bytes, of which ${Math.max(0, room)} are left`,
  );
}

/**
 * Changes what a payer uses and has reserved. Only net growth can be refused, so a full origin can still overwrite
 * and delete. `what` names the path, for the message.
 *
 * @throws {Fault} If the growth does not fit.
 */
export function charge(volume: Volume, payer: Payer, used: number, reserved: number, what: () => string): void {
  const growth = used + reserved;
  if (growth > 0 && growth > roomFor(volume, payer)) throw overQuota(volume, payer, growth, what());
  volume.accounts.add(poolAccount(payer), payer.id, used, reserved);
  if (used > 0) volume.grown = payer.id;
}

/** Gives bytes back to a sandbox, unless the whole sandbox has gone already. */
export function refund(volume: Volume, sandbox: number, used: number, reserved = 0): void {
  const payer = volume.catalog.sandboxById(sandbox);
  if (payer) volume.accounts.add(poolAccount(payer), payer.id, -used, -reserved);
}

/** An account's usage as users see it: stored bytes and staged growth, less the spare room of this connection's writers. */
export function usageOf(volume: Volume, account: number): number {
  const { used, reserved } = volume.accounts.get(account);
  let spare = 0;
  for (const lease of volume.leases) {
    const payer = lease.spare > 0 ? volume.catalog.sandboxById(lease.sandbox) : undefined;
    if (payer && (payer.id === account || poolAccount(payer) === account)) spare += lease.spare;
  }
  return used + reserved - spare;
}
