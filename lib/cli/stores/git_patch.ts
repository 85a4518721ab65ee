// One file's change, as the lines of a patch that `git apply` takes.

import { createHash } from "node:crypto";
import { pipeline, Readable } from "node:stream";
import { createDeflate } from "node:zlib";
import { native } from "../../base/mod.ts";
import { type EntrySide, textOfSide } from "../../checkpoints/mod.ts";

/** A file that takes longer to compare is given whole, as a large or a binary one is. */
const MAX_COMPARING_MS = 2000;
const NO_FILE = "0".repeat(40);
const BYTES_IN_LINE = 52;
const UPPER = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
const LETTERS = UPPER + UPPER.toLowerCase();
const BASE_85 = `0123456789${LETTERS}!#$%&()*+-;<=>?@^_\`{|}~`;

/** A file or a link, and its path in the patch. */
export interface PatchedFile {
  readonly path: string;
  readonly side: EntrySide;
}

/** Git refuses a whole patch that has a path which some file system could take for one in `.git`. */
export function gitTakes({ path, side }: PatchedFile): boolean {
  if (side.kind === "link" && /(^|[/\\])(\.gitmodules|gitmod~[1-4])[. ]*($|[/:])/i.test(path)) return false;
  return side.kind !== "directory" && !/(^|[/\\])(\.git|git~1)[. ]*($|[/\\:])/i.test(path);
}

/** Of the permissions, git knows only whether the owner may run a file. */
export function gitMode({ kind, mode }: EntrySide): string {
  if (kind === "link") return "120000";
  return mode & 0o100 ? "100755" : "100644";
}

/** Anything but plain ASCII is escaped as in C. */
function quoted(path: string): string {
  if (!/[^!-~]|["\\]/.test(path)) return path;
  const escape = (character: string) =>
    Array.from(new TextEncoder().encode(character), (byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
  return `"${path.replace(/["\\]/g, "\\$&").replace(/[^ -~]/gu, escape)}"`;
}

function blobId(side: EntrySide | undefined): string {
  if (!side) return NO_FILE;
  const hash = createHash("sha1").update(`blob ${side.size}\0`);
  for (const piece of side.read()) hash.update(piece);
  return hash.digest("hex");
}

/** Undefined unless both sides are text. */
async function hunks(before: EntrySide | undefined, after: EntrySide | undefined): Promise<string[] | undefined> {
  const [old, now] = [before, after].map((side) => side ? textOfSide(side) : "");
  if (old === undefined || now === undefined) return undefined;
  if (old === now) return [];
  const { createPatch, OMIT_HEADERS } = await import("npm:diff@8.0.4");
  const options = { headerOptions: OMIT_HEADERS, timeout: MAX_COMPARING_MS };
  return createPatch("", old, now, undefined, undefined, options)?.slice(0, -1).split("\n");
}

/** A letter for the length, and five digits for every four bytes. */
function base85Line(bytes: Uint8Array): string {
  let line = LETTERS[bytes.length - 1];
  for (let at = 0; at < bytes.length; at += 4) {
    let number = 0;
    for (let i = at; i < at + 4; i++) number = number * 256 + (bytes[i] ?? 0);
    for (let unit = 85 ** 4; unit >= 1; unit /= 85) line += BASE_85[Math.floor(number / unit) % 85];
  }
  return line;
}

async function* literal(side: EntrySide | undefined): AsyncGenerator<string[], void> {
  yield [`literal ${side?.size ?? 0}`];
  // An error reaches the loop, since it destroys the last stream.
  const deflated = pipeline(Readable.from(side?.read() ?? [], { objectMode: false }), createDeflate(), () => {});
  let rest: Uint8Array = new Uint8Array();
  for await (const piece of deflated) {
    const lines: string[] = [];
    for (rest = native.Buffer.concat([rest, piece]); rest.length > BYTES_IN_LINE; rest = rest.subarray(BYTES_IN_LINE)) {
      lines.push(base85Line(rest.subarray(0, BYTES_IN_LINE)));
    }
    yield lines;
  }
  yield [base85Line(rest), ""];
}

function headerLines(from: PatchedFile | undefined, to: PatchedFile | undefined): string[] {
  const lines = [`diff --git ${quoted(`a/${(from ?? to)!.path}`)} ${quoted(`b/${(to ?? from)!.path}`)}`];
  if (!from) return [...lines, `new file mode ${gitMode(to!.side)}`];
  if (!to) return [...lines, `deleted file mode ${gitMode(from.side)}`];
  const [oldMode, mode] = [gitMode(from.side), gitMode(to.side)];
  if (oldMode !== mode) lines.push(`old mode ${oldMode}`, `new mode ${mode}`);
  if (from.path !== to.path) lines.push(`rename from ${quoted(from.path)}`, `rename to ${quoted(to.path)}`);
  return lines;
}

/** The lines, a few at a time. There are none if git would see no change. */
export async function* filePatch(
  from: PatchedFile | undefined,
  to: PatchedFile | undefined,
): AsyncGenerator<string[], void> {
  if (from && to && from.side.kind !== to.side.kind) {
    yield* filePatch(from, undefined);
    return yield* filePatch(undefined, to);
  }
  const header = headerLines(from, to);
  const [oldId, id] = [blobId(from?.side), blobId(to?.side)];
  if (oldId === id && header.length === 1) return;
  // The mode also tells git that a link is going, so that a directory may take its place.
  const keptMode = from && to && gitMode(from.side) === gitMode(to.side) ? ` ${gitMode(to.side)}` : "";
  yield [...header, `index ${oldId}..${id}${keptMode}`];
  const lines = oldId === id ? [] : await hunks(from?.side, to?.side);
  if (!lines) {
    yield ["GIT binary patch"];
    yield* literal(to?.side);
    yield* literal(from?.side);
  } else if (lines.length > 0) {
    yield [`--- ${from ? quoted(`a/${from.path}`) : "/dev/null"}`, `+++ ${to ? quoted(`b/${to.path}`) : "/dev/null"}`];
    yield lines;
  }
}
