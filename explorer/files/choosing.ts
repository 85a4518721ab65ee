// The two ways to choose what to upload: a drop, and the browser's picker.
import { useEffect, useState } from "preact/hooks";
import { type Chosen, upload } from "./upload.tsx";

export function chooseUpload(folder: string[], what: "files" | "folder"): void {
  const input = document.createElement("input");
  Object.assign(input, { type: "file", multiple: true, webkitdirectory: what === "folder" });
  input.onchange = () => upload(folder, picked([...input.files!]));
  input.click();
}

/** A picker gives only files, whose paths tell of the folders. */
function* picked(files: File[]): Generator<Chosen> {
  const folders = new Set<string>();
  for (const file of files) {
    const path = (file.webkitRelativePath || file.name).split("/");
    for (let depth = 1; depth < path.length; depth++) {
      const above = path.slice(0, depth);
      if (!folders.has(above.join("/"))) yield { path: above };
      folders.add(above.join("/"));
    }
    yield { path, file };
  }
}

async function* contentsOf(entry: FileSystemEntry, above: string[]): AsyncGenerator<Chosen> {
  const path = [...above, entry.name];
  try {
    if (entry.isFile) {
      yield {
        path,
        file: await new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)),
      };
      return;
    }
    yield { path };
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    while (true) {
      const children = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
      if (children.length === 0) return;
      for (const child of children) yield* contentsOf(child, path);
    }
  } catch (error) {
    yield { path, unreadable: (error as Error).message };
  }
}

async function* dropped(items: [FileSystemEntry | null, File | null][]): AsyncGenerator<Chosen> {
  for (const [entry, file] of items) {
    if (entry) yield* contentsOf(entry, []);
    else if (file) yield { path: [file.name], file };
  }
}

/** Uploads to a folder what is dropped on the page. Returns whether files are being held over it. */
export function useDrops(folder: string[] | undefined): boolean {
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    function onDrag(event: DragEvent) {
      const { type, dataTransfer, relatedTarget } = event;
      if (!dataTransfer?.types.includes("Files")) return;
      // Or the browser would leave the page, and open the file.
      event.preventDefault();
      if (!folder) return void (dataTransfer.dropEffect = "none");
      setOver(type === "dragover" || (type === "dragleave" && relatedTarget !== null));
      if (type !== "drop") return;
      // The items can be read only during the event.
      upload(folder, dropped([...dataTransfer.items].map((item) => [item.webkitGetAsEntry(), item.getAsFile()])));
    }
    const controller = new AbortController();
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      addEventListener(type, onDrag, { signal: controller.signal });
    }
    return () => controller.abort();
  }, [JSON.stringify(folder)]);
  return isOver;
}
