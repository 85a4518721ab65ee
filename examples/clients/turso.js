// Turso's database for the browser. It takes any `process` as a sign of Node, so it runs in a worker that has none.
import { controls } from "@originfs/originfs/browser";
import { runInWorker } from "./command.js";

controls.hideNodeFromWorkers(true);
runInWorker(new URL("workers/turso.js", import.meta.url));
