// @awesome-cordova-plugins/file. Its imports have no extensions, so this needs the preload browser/builds.
import { site } from "@originfs/originfs/browser";
import { installCordova } from "@originfs/originfs/cordova";
import { FileOriginal } from "@awesome-cordova-plugins/file";
import { isWriting } from "./command.js";

installCordova(site);
const plugin = new FileOriginal();
await new Promise((resolve) => document.addEventListener("deviceready", resolve));
if (isWriting) await plugin.writeFile(plugin.dataDirectory, "hello.txt", "Hello");
else console.log(await plugin.readAsText(plugin.dataDirectory, "hello.txt"));
