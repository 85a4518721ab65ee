// A store in the system's temporary folder, for as long as this thread lives.

import { runtime } from "../base/mod.ts";
import type { Store } from "../site/mod.ts";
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

/** Opens a new store with `open`. It goes when this thread ends, or with `release`. */
export function openPrivateStore(open: (path: string) => Store): { store: Store; release(): void } {
  const folder = runtime.makeTemporaryFolder(PREFIX);
  const lifeSign = holdLifeSign(`${folder}/alive`);
  const store = open(`${folder}/store.db`);
  const release = () => {
    cancelExit();
    try {
      stores.of(store).volume.abandon();
      lifeSign.close();
      runtime.removeTree(folder);
    } catch {
      // On Windows, a worker may still have it open. The next sweep gets it.
    }
  };
  const cancelExit = runtime.atExit(release);
  sweep(folder.replace(/[/\\][^/\\]*$/, ""));
  return { store, release };
}
