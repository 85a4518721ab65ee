/**
 * Mounts a store with FUSE, so that native tools work on the same data under the same rules. Linux only.
 *
 * @module
 */
import { resolve } from "node:path";
import { Fault } from "../lib/base/mod.ts";
import { storageKey } from "../lib/buckets/mod.ts";
import { planFor } from "../lib/daemons/mod.ts";
import { flushBuffered } from "../lib/files/mod.ts";
import type { Store } from "../lib/site/mod.ts";
import { stores, toDictionary, webError } from "../lib/web/mod.ts";
import { launch } from "./launch.ts";
import { realPathOf, removeMount } from "./mount_point.ts";

/** The options of {@link mount}. */
export interface MountOptions {
  /** Refuse every change. A store that was opened read-only is always mounted so. */
  readOnly?: boolean;
  /** Show only this origin, with its roots at the top. */
  origin?: string;
  /** With `origin`: show that origin's partition under this site. */
  topLevelSite?: string;
  /** Let other users in, to read and to write. Unless you are root, `/etc/fuse.conf` must have `user_allow_other`. */
  allowOther?: boolean;
  /**
   * Show modes and symbolic links, and let programs run from the mount. The kernel follows a link wherever it leads, so
   * this is only for a store whose content you trust.
   */
  trusted?: boolean;
  /** A file for the log of refusals. Default: standard error. */
  logFile?: string;
}

/** A mounted store. It keeps the process alive until it is unmounted or its store is closed. */
export interface Mount extends AsyncDisposable {
  /** The absolute path of the mount point. */
  readonly directory: string;
  /** Flushes and unmounts, even if the mount is in use. Unmounting twice does nothing. */
  unmount(): Promise<void>;
}

/**
 * Shows a store's origins as folders under `directory`, which must exist and be empty. The daemon is a process of its
 * own that ends with this one, so this program can use the mount too, synchronously or not.
 *
 * @example
 * ```ts ignore
 * import { openStore } from "@originfs/originfs";
 * import { mount } from "@originfs/originfs/fuse";
 *
 * const mounted = await mount(openStore("app.db"), "sites");
 * await mounted.unmount();
 * ```
 *
 * @throws {Error} Saying what to do, if FUSE is missing, the mount point will not do, or the store is in memory.
 */
export async function mount(store: Store, directory: string, options?: MountOptions): Promise<Mount> {
  const { volume } = stores.of(store, "The store");
  const { readOnly, origin, topLevelSite, allowOther, trusted, logFile } = toDictionary(options, "The options");
  if (typeof directory !== "string" || !directory) throw new TypeError("mount() needs the path of an empty folder");
  if (topLevelSite !== undefined && origin === undefined) throw new TypeError("topLevelSite needs an origin");
  try {
    volume.assertOpen();
    flushBuffered(volume, () => true);
    const plan = {
      ...planFor(volume, !!readOnly),
      directory: realPathOf(directory),
      only: origin === undefined ? undefined : storageKey(origin, topLevelSite),
      allowOther,
      trusted: trusted === true,
      log: logFile && resolve(logFile),
    };
    const daemon = await launch(plan, "attached");
    if (volume.closed) daemon.stop();
    volume.onClose.add(daemon.stop);
    let ended: Promise<void> | undefined;
    const end = async () => {
      volume.onClose.delete(daemon.stop);
      daemon.stop();
      const code = await daemon.exited;
      if (code === null) await unmount(plan.directory).catch(() => {});
      if (code !== 0) throw webError(new Fault("io", "The mount's daemon had failed or was killed; see its log"));
    };
    const close = () => ended ??= end();
    return { directory: plan.directory, unmount: close, [Symbol.asyncDispose]: close };
  } catch (error) {
    throw webError(error);
  }
}

/**
 * Unmounts whatever store is mounted on `directory`, by any process, and clears a mount whose daemon was killed.
 *
 * @throws {DOMException} If none is mounted there, or programs are still using it.
 */
export function unmount(directory: string): Promise<void> {
  return new Promise<void>((done) => done(removeMount(directory))).catch((error) => {
    throw webError(error);
  });
}
