// The file pickers, with a test in the place of the user: https://wicg.github.io/file-system-access/#local-filesystem

import { becomeHandle, type FileSystemHandle, handles, isHandle } from "../api/opfs/mod.ts";
import { callAsync, ownRealm, toDictionary } from "../web/mod.ts";

/** What a user would choose in a picker; null to cancel it. */
export type PickerAnswer =
  | { readonly kind: "file" | "directory" }
  | readonly { readonly kind: "file" | "directory" }[]
  | null;

/** The answers that have been prepared, and the three functions that use them up. */
export class Pickers {
  readonly #answers: (readonly FileSystemHandle[] | null)[] = [];

  prepare(answer: PickerAnswer): void {
    const chosen: readonly object[] | null = answer === null || Array.isArray(answer) ? answer : [answer];
    if (chosen && (chosen.length === 0 || !chosen.every(isHandle))) {
      throw new TypeError("A picker is answered with a handle, an array of handles, or null to cancel it");
    }
    this.#answers.push(chosen as readonly FileSystemHandle[] | null);
  }

  forget(): void {
    this.#answers.length = 0;
  }

  async #take(picker: string, kind: "file" | "directory", multiple = false): Promise<FileSystemHandle[]> {
    await ownRealm.answer(Promise.resolve());
    const chosen = this.#answers.shift();
    if (chosen === null) throw new DOMException("The user cancelled the picker", "AbortError");
    if (!chosen) throw new DOMException(`${picker}() has no answer: call controls.answerPicker() first`, "AbortError");
    if (chosen.some((handle) => handle.kind !== kind) || (chosen.length > 1 && !multiple)) {
      throw new TypeError(`${picker}() must be answered with ${multiple ? "file handles" : `one ${kind} handle`}`);
    }
    return chosen.map((handle) => becomeHandle({}, handles.of(handle)) as FileSystemHandle);
  }

  readonly globals = {
    showOpenFilePicker: async (options?: { multiple?: boolean }) =>
      await this.#take("showOpenFilePicker", "file", !!toDictionary(options, "The options").multiple),
    showDirectoryPicker: async () => (await this.#take("showDirectoryPicker", "directory"))[0],
    showSaveFilePicker: async () => {
      const [handle] = await this.#take("showSaveFilePicker", "file");
      const { files, path } = handles.of(handle);
      // As in a browser, the chosen file starts empty.
      await callAsync(files, files.truncate(path, 0));
      return handle;
    },
  };
}
