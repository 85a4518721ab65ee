// The set-up file that the plugin gives Vitest.

import { ambientRealm, setProject } from "../realm/mod.ts";
import { type Hooks, keepFailedStores } from "./failed_stores.ts";
import { FOLDER_VARIABLE, projectAt } from "./socket.ts";

setProject(ambientRealm(), projectAt(process.env[FOLDER_VARIABLE]!));

/** For the second set-up file, which the plugin makes up if it has the option `keepFailed`. */
export function keepFailedIn(folder: string, hooks: Hooks): void {
  keepFailedStores(ambientRealm(), folder, hooks);
}
