// The least that a program can do: import the library, open a store and read one file.
// Its arguments are the URL of the library and the path of the store.
const [library, path] = globalThis.Deno?.args ?? process.argv.slice(2);
const { openStore } = await import(library);

const store = openStore(path);
const root = await store.origin("https://example.com").storage.getDirectory();
const file = await (await root.getFileHandle("file-0.bin")).getFile();
console.log(new Uint8Array(await file.arrayBuffer()).join());
store.close();
