// The set-up file that the plugin gives Vitest.

import { ambientRealm, setProject } from "../realm/mod.ts";
import { FOLDER_VARIABLE, projectAt } from "./socket.ts";

setProject(ambientRealm(), projectAt(process.env[FOLDER_VARIABLE]!));
