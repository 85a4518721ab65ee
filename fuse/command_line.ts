// What the `originfs` command needs beyond mod.ts: a daemon in the foreground, and one that outlives its parent.
export { serve } from "./daemon.ts";
export { launch } from "./launch.ts";
export { removeMount } from "./mount_point.ts";
