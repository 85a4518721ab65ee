// Short ways to put bytes in and get them out.
import assert from "node:assert/strict";

export const encode = (text) => new TextEncoder().encode(text);
export const decode = (bytes) => new TextDecoder().decode(bytes);

/** Bytes that depend on `seed` and on their offset in a file, so that any range can be checked alone. */
export function pattern(length, seed = 1, offset = 0) {
  const bytes = new Uint8Array(length);
  for (let i = 0; i < length; i++) bytes[i] = Math.imul(offset + i + seed * 7919, 0x9e3779b1) >>> 24;
  return bytes;
}

/** Compares long byte arrays without printing them. */
export function assertBytes(actual, expected) {
  const bytes = ArrayBuffer.isView(actual) ? actual : new Uint8Array(actual);
  assert.equal(bytes.length, expected.length, "the lengths differ");
  if (Buffer.compare(bytes, expected) !== 0) {
    assert.fail(`byte ${bytes.findIndex((byte, i) => byte !== expected[i])} differs`);
  }
}

/** Writes a file through OPFS, and returns its handle. */
export async function save(directory, name, data) {
  const handle = await directory.getFileHandle(name, { create: true });
  const stream = await handle.createWritable();
  await stream.write(data);
  await stream.close();
  return handle;
}

export const load = async (handle) => (await handle.getFile()).text();
export const loadBytes = async (handle) => new Uint8Array(await (await handle.getFile()).arrayBuffer());

/** An OPFS directory as nested objects, with files as their text. */
export async function handleTree(directory) {
  const pairs = [];
  for await (const [name, handle] of directory) {
    pairs.push([name, await (handle.kind === "file" ? load : handleTree)(handle)]);
  }
  return Object.fromEntries(pairs);
}

/** Starts a FileWriter operation, and settles when it ends. */
export function finished(writer, start) {
  return new Promise((resolve, reject) => {
    writer.onwriteend = () => (writer.error ? reject(writer.error) : resolve());
    start();
  });
}

/** Writes a file through the Entries API, and returns its entry. */
export async function put(directory, path, data) {
  const entry = await directory.getFile(path, { create: true });
  const writer = await entry.createWriter();
  await finished(writer, () => writer.write(new Blob([data])));
  return entry;
}

export const read = async (entry) => (await entry.file()).text();

export async function list(directory) {
  const reader = directory.createReader();
  const entries = [];
  for (let batch; (batch = await reader.readEntries()).length > 0;) entries.push(...batch);
  return entries;
}

/** A directory entry as nested objects, with files as their text. */
export async function entryTree(directory) {
  const pairs = [];
  for (const entry of await list(directory)) pairs.push([entry.name, await (entry.isFile ? read : entryTree)(entry)]);
  return Object.fromEntries(pairs);
}

/** Waits until `condition` holds. The limit only ends a test that has already failed. */
export async function until(condition, limit = 20_000) {
  for (
    const deadline = Date.now() + limit;
    !await condition();
    await new Promise((resolve) => setTimeout(resolve, 5))
  ) {
    assert.ok(Date.now() < deadline, `gave up waiting for ${condition}`);
  }
}
