// The floor under the mount: the same protocol and the same times in the kernel's caches, over files in memory.
// Its arguments are a file, in which they stay from one mount to the next, and the directory to mount on.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { CACHE_MS } from "../fuse/coherence.ts";
import { Device } from "../fuse/device.ts";
import { fusermount } from "../fuse/fusermount.ts";
import type { Attributes, Operations } from "../fuse/operations.ts";
import { Protocol } from "../fuse/protocol.ts";
import { monotonicNow, nextTurn } from "../lib/base/mod.ts";
import { Refusal } from "../lib/posix/mod.ts";

const TICK_MS = 25;

interface Node {
  /** Only a directory has these. */
  entries?: Map<string, number>;
  bytes: Uint8Array;
  size: number;
  mtime: number;
  /** Whether the kernel's pages of it are from after its last write. */
  isCached?: boolean;
}

const [saved, directory] = Deno.args;
const newNode = (isDirectory: boolean): Node => ({
  entries: isDirectory ? new Map() : undefined,
  bytes: new Uint8Array(),
  size: 0,
  mtime: Date.now(),
});
// The kernel's number for the top is 1.
const nodes: Node[] = existsSync(saved) ? deserialize(readFileSync(saved)) : [newNode(true), newNode(true)];

function getattr(node: number): Attributes {
  const { entries, size, mtime } = nodes[node];
  const type = { directory: !!entries, isLink: false, permissions: entries ? 0o755 : 0o644 };
  const times = { mtime, nanos: 0, ctime: mtime, atime: undefined };
  return { node, ino: node, ...type, size, links: 1, ...times, cacheMs: CACHE_MS };
}

function find(parent: number, name: string): number {
  const node = nodes[parent].entries!.get(name);
  if (!node) throw new Refusal("ENOENT");
  return node;
}

function make(parent: number, name: string, isDirectory: boolean): Attributes {
  nodes[parent].entries!.set(name, nodes.length);
  return getattr(nodes.push(newNode(isDirectory)) - 1);
}

function resize(file: Node, size: number): void {
  if (size > file.bytes.length) {
    const larger = new Uint8Array(Math.max(size, 2 * file.bytes.length));
    larger.set(file.bytes.subarray(0, file.size));
    file.bytes = larger;
  }
  Object.assign(file, { size, mtime: Date.now(), isCached: false });
}

function refuseLink(): never {
  throw new Refusal("EPERM");
}

const files: Operations = {
  symlink: refuseLink,
  readlink: refuseLink,
  caller: 0,
  assertInPlace() {},
  finishClosing() {},
  getattr,
  make,
  lookup: (parent, name) => getattr(find(parent, name)),
  create: (parent, name) => ({ ...make(parent, name, false), handle: 0, unchanged: false }),
  remove: (parent, name) => void nodes[parent].entries!.delete(name),
  setattr(node, { size, time }) {
    if (size !== undefined) resize(nodes[node], size);
    if (time) nodes[node].mtime = time.mtime;
    return getattr(node);
  },
  rename(parent, name, newParent, newName) {
    const node = find(parent, name);
    nodes[parent].entries!.delete(name);
    nodes[newParent].entries!.set(newName, node);
  },
  open(node, { truncate }) {
    if (truncate) resize(nodes[node], 0);
    const unchanged = !!nodes[node].isCached;
    nodes[node].isCached = true;
    return { handle: 0, unchanged };
  },
  read(node, at, into) {
    const bytes = nodes[node].bytes.subarray(at, Math.min(nodes[node].size, at + into.length));
    into.set(bytes);
    return bytes.length;
  },
  write(node, at = nodes[node].size, bytes) {
    resize(nodes[node], Math.max(nodes[node].size, at + bytes.length));
    nodes[node].bytes.set(bytes, at);
  },
  opendir: (node) => node,
  readdir(node, from, add) {
    [...nodes[node].entries!].slice(from).every(([name, child], i) => add(name, getattr(child), from + i + 1));
  },
  statfs: () => ({ total: 2 ** 40, free: 2 ** 40 }),
  allocate() {},
  flush() {},
  release() {},
  releasedir() {},
};

const device = new Device(directory, ["fsname=empty"]);
const protocol = new Protocol({ uid: 0, gid: 0, pageSize: device.pageSize }, (reply) => device.send(reply), () => {});
const { request } = protocol;
let isOver = false;
Deno.addSignalListener("SIGTERM", () => isOver = true);
while (!isOver) {
  for (const tick = monotonicNow() + TICK_MS; monotonicNow() < tick;) {
    request.length = device.receive(request.bytes, TICK_MS, request.length > 0) ?? 0;
    if (request.length > 0) protocol.answer(files);
  }
  await nextTurn();
}
device.close();
fusermount(["-uz", directory]);
writeFileSync(saved, serialize(nodes.map((node) => ({ ...node, isCached: false }))));
Deno.exit();
