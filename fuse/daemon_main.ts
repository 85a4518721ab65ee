// The program that launch() starts.
import { runDaemon } from "../lib/daemons/mod.ts";
import { serve } from "./daemon.ts";

runDaemon(serve);
