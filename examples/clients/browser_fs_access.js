// browser-fs-access, with the program in the place of the user who picks a file.
import { controls } from "@originfs/originfs/browser";
import { fileOpen, fileSave } from "browser-fs-access";
import { isWriting } from "./command.js";

const root = await navigator.storage.getDirectory();
controls.answerPicker(await root.getFileHandle("hello.txt", { create: isWriting }));
if (isWriting) await fileSave(new Blob(["Hello"], { type: "text/plain" }));
else console.log(await (await fileOpen()).text());
