// A store for as long as this thread lives.
//
// It starts in memory, where it needs no locks against other connections. It moves to the system's temporary folder when
// another thread needs it, or when it grows large.

import { runtime, systemFault } from "../base/mod.ts";
import { openConfigured, type Store } from "../site/mod.ts";
import { holdLifeSign, showsLife } from "../store/mod.ts";
import { stores } from "../web/mod.ts";

const PREFIX = "originfs-private-";

/** Removes the stores of threads that were killed. The life sign is made first, so a store without one has no owner. */
function sweep(parent: string): void {
  for (const name of runtime.list(parent).filter((name) => name.startsWith(PREFIX))) {
    try {
      const folder = `${parent}/${name}`;
      if (runtime.stat(`${folder}/store.db`) && !showsLife(`${folder}/alive`)) runtime.removeTree(folder);
    } catch {
      // It is another user's, or another process is removing it.
    }
  }
}

/** A new folder, and the function that removes it. */
function makeFolder(): { path: string; remove(): void } {
  const path = runtime.makeTemporaryFolder(PREFIX);
  const lifeSign = holdLifeSign(`${path}/alive`);
  sweep(path.replace(/[/\\][^/\\]*$/, ""));
  const remove = () => {
    lifeSign.close();
    runtime.removeTree(path);
  };
  return { path, remove };
}

/** Opens a new store. It goes when this thread ends, or with `release`. */
export function openPrivateStore(): { store: Store; release(): void } {
  let folder: ReturnType<typeof makeFolder> | undefined;
  let cancelExit: (() => void) | undefined;

  function placeForFile(): string {
    try {
      folder ??= makeFolder();
    } catch (error) {
      throw systemFault(error, "Cannot make a temporary folder for the private store") ?? error;
    }
    cancelExit ??= runtime.atExit(release);
    return `${folder.path}/store.db`;
  }

  function release(): void {
    cancelExit?.();
    try {
      stores.of(store).volume.abandon();
      folder?.remove();
    } catch {
      // On Windows, a worker may still have it open. The next sweep gets it.
    }
  }

  const store = openConfigured(":memory:", { disposable: true, placeForFile });
  return { store, release };
}
