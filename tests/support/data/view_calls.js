// Random calls of node:fs, good and bad, and what came of them in terms that do not depend on where they ran.
import { constants } from "node:fs";
import fc from "fast-check";

const { O_RDONLY, O_WRONLY, O_CREAT, O_NOFOLLOW, O_DIRECTORY } = constants;

const NAMES = ["a", "b", "c"];
const FLAGS = ["r", "r+", "w", "w+", "wx", "a", "a+", "ax", O_RDONLY | O_DIRECTORY, O_WRONLY | O_CREAT | O_NOFOLLOW];
const BAD_VALUES = [undefined, null, true, -(2 ** 32), 1.5, NaN, "zz", {}, []];

const relativePath = fc.tuple(
  fc.array(fc.constantFrom(...NAMES), { minLength: 1, maxLength: 3 }),
  fc.nat(30).map((n) => ["/", "/."][n] ?? ""),
  fc.nat(2),
).map(([names, end, most]) => names.slice(0, most + 1).join("/") + end);

/** What one call is made from. */
export const randomCall = fc.noBias(fc.record({
  what: fc.nat(),
  form: fc.constantFrom("sync", "callback", "promise"),
  a: relativePath,
  b: relativePath,
  flag: fc.constantFrom(...FLAGS),
  // The owner may do everything, since a view enforces no mode.
  mode: fc.constantFrom(0o700, 0o755, 0o777, 0o741, "750"),
  n: fc.nat(12),
  on: fc.boolean(),
  /** One call in five has a bad value in the place of an argument, or of an option. */
  spoil: fc.record({ chance: fc.nat(4), at: fc.nat(), value: fc.constantFrom(...BAD_VALUES) }),
}));

/** Each gives a function's name and arguments. `a` and `b` are whole paths, and `target` is `b` as it was drawn. */
const CALLS = [
  ({ a, mode }) => ["mkdir", a, mode],
  ({ a, mode }) => ["mkdir", a, { recursive: true, mode }],
  ({ a }) => ["mkdir", a, { recursive: true }],
  ({ a, n }) => ["writeFile", a, "w".repeat(n)],
  ({ a, n, flag, mode, on }) => ["writeFile", a, `<${n}>`, { flag, mode, flush: on, encoding: "latin1" }],
  ({ a, n }) => ["appendFile", a, `${n}`],
  ({ a, on }) => ["readFile", a, { encoding: on ? "hex" : null }],
  ({ a, on }) => ["readdir", a, { withFileTypes: on }],
  ({ a, on }) => ["stat", a, { bigint: on }],
  ({ a }) => ["lstat", a],
  ({ a, n }) => ["access", a, n % 8],
  ({ a }) => ["unlink", a],
  ({ a }) => ["rmdir", a],
  ({ a, on, n }) => ["rm", a, { recursive: n > 4, force: on, maxRetries: 0 }],
  ({ a, b }) => ["rename", a, b],
  ({ a, b, on }) => ["copyFile", a, b, Number(on)],
  ({ a, b, on, n }) => ["cp", a, b, { recursive: n > 2, force: on, verbatimSymlinks: n > 7, filter: () => true }],
  ({ a, b }) => ["symlink", b, a],
  ({ a, target }) => ["symlink", target, a, "file"],
  ({ a }) => ["readlink", a, "utf8"],
  ({ a }) => ["realpath", a],
  ({ a, mode }) => ["chmod", a, mode],
  ({ a }) => ["chown", a, -1, -1],
  ({ a, n }) => ["truncate", a, n - 2],
  ({ a, n }) => ["utimes", a, n, `${n}.25`],
  ({ a, n }) => ["lutimes", a, new Date(n), n],
  ({ a, flag, mode }) => ["open", a, flag, mode],
  ({ a, flag }) => ["open", a, flag],
  ({ fd, n, on }) => ["write", fd, Buffer.from(`[${n}]`), 1, 2, on ? n : null],
  ({ fd, n, on }) => ["write", fd, `é${n}`, on ? n : null, "utf8"],
  ({ fd, n, on }) => ["writev", fd, [Buffer.from("v"), Buffer.from(`${n}`)], on ? n : null],
  ({ fd, n, on }) => ["read", fd, Buffer.alloc(6), 1, n % 7, on ? n : null],
  ({ fd, n, on }) => ["readv", fd, [Buffer.alloc(2), Buffer.alloc(3)], on ? n : null],
  ({ fd }) => ["fstat", fd],
  ({ fd, n }) => ["ftruncate", fd, n - 2],
  ({ fd, mode }) => ["fchmod", fd, mode],
  ({ fd, n }) => ["futimes", fd, n, n],
  ({ fd }) => ["fdatasync", fd],
  ({ fd }) => ["close", fd],
];

/** No process has this open. */
const NO_DESCRIPTOR = 2 ** 30;

/** A string in the place of a path would name a file outside the folder, so no argument that is a path gets one. */
function spoiled(args, { chance, at, value }, top) {
  if (chance > 0) return args;
  const index = at % args.length;
  const old = args[index];
  if (typeof value === "string" && `${old}`.startsWith(`${top}/`)) return args;
  const keys = Object.getPrototypeOf(Object(old ?? 0)) === Object.prototype ? Object.keys(old) : [];
  const key = keys[Math.floor(at / 8) % (keys.length + 1)];
  return args.with(index, key ? { ...old, [key]: value } : value);
}

/** An error that is thrown at once is told from one that comes later. */
async function callIn(form, fs, name, args) {
  const own = (method) => method.native ?? method;
  // Node's cpSync ends the process at a loop of links.
  if (form === "sync" && name !== "cp") return own(fs[`${name}Sync`])(...args);
  if (form === "promise" && name !== "open" && fs.promises[name]) return await fs.promises[name](...args);
  const { 0: error, 1: result } = await new Promise((resolve) => own(fs[name])(...args, (...all) => resolve(all)));
  if (error) throw Object.assign(error, { isLate: true });
  return result;
}

/** A time that a call has set, and not the clock. */
const setTime = (milliseconds) => milliseconds < 1e6 ? Number(milliseconds) : "now";

function describe(value) {
  if (Array.isArray(value)) return value.map(describe).sort();
  if (Buffer.isBuffer(value)) return `bytes ${value.toString("hex")}`;
  if (value?.parentPath) return `${value.parentPath} ${value.name} ${value.isDirectory()} ${value.isSymbolicLink()}`;
  if (value?.mode) {
    return [typeof value.mode, value.mode.toString(8), value.isFile() && `${value.size}`, setTime(value.mtimeMs)];
  }
  return value;
}

/** Makes calls below one folder of a file system. */
export class Caller {
  #fs;
  #top;
  #descriptors = [];

  constructor(fs, top) {
    this.#fs = fs;
    this.#top = top;
    // Something to start with, or most of the first calls would find nothing.
    fs.mkdirSync(`${top}/a/a`, { recursive: true });
    fs.writeFileSync(`${top}/a/b`, "0123456789");
    fs.symlinkSync("a", `${top}/c`);
    this.#descriptors.push(fs.openSync(`${top}/a/b`, "r+"));
  }

  /** The name and the arguments of a call. */
  plan({ what, a, b, spoil, ...rest }) {
    const fd = this.#descriptors[rest.n % this.#descriptors.length] ?? NO_DESCRIPTOR;
    const paths = { a: `${this.#top}/${a}`, b: `${this.#top}/${b}`, target: b };
    const [name, ...args] = CALLS[what % CALLS.length]({ ...rest, ...paths, fd });
    return [name, spoiled(args, spoil, this.#top)];
  }

  async outcomeOf(call) {
    const [name, args] = this.plan(call);
    try {
      const result = await callIn(call.form, this.#fs, name, args);
      if (name === "close") this.#descriptors = this.#descriptors.filter((fd) => fd !== args[0]);
      if (name === "open") return { result: this.#descriptors.push(result) };
      return { result: describe(result), filled: name.match(/^readv?$/) ? describe(args[1]) : null };
    } catch (error) {
      const { code, errno, syscall, message, isLate } = error;
      // Which entry of a tree `cp` fails at depends on the order of a listing.
      if (name === "cp" && errno) return { hasFailedToCopy: true };
      const hasOwnWords = ["promise mkdir", "promise readlink", "sync readFile"].includes(`${call.form} ${name}`);
      return { code, errno, syscall, isLate, class: error.name, message: hasOwnWords || message };
    }
  }

  /** All that is below the top. */
  tree(folder = this.#top) {
    const fs = this.#fs;
    return fs.readdirSync(folder).sort().map((name) => {
      const path = `${folder}/${name}`;
      const stats = fs.lstatSync(path);
      if (stats.isDirectory()) return [name, stats.mode, this.tree(path)];
      return [
        name,
        stats.mode,
        setTime(stats.mtimeMs),
        stats.isFile() ? fs.readFileSync(path, "hex") : fs.readlinkSync(path),
      ];
    });
  }

  /** The sizes of the open files, some of which have no name. */
  openSizes() {
    return this.#descriptors.map((fd) => lookAt(this.#fs.fstatSync, fd)).map((stats) =>
      stats?.isFile() ? stats.size : 0
    );
  }

  [Symbol.dispose]() {
    for (const fd of this.#descriptors) this.#fs.closeSync(fd);
  }
}

/** What is at a path, if it can be followed. */
function lookAt(stat, path) {
  try {
    return stat(path);
  } catch {
    return undefined;
  }
}

function hasSetTimes(fs, path) {
  const stats = lookAt(fs.statSync, path);
  if (!stats?.isDirectory()) return !!stats && setTime(stats.mtimeMs) !== "now";
  const entries = fs.readdirSync(path, { withFileTypes: true });
  return entries.some((entry) => !entry.isSymbolicLink() && hasSetTimes(fs, `${path}/${entry.name}`));
}

/** Whether a call is one where the view differs from Node on purpose, or where Node's three forms disagree. */
export function isExempt(fs, form, name, [first, second, third, fourth]) {
  const options = name === "cp" ? third : second;
  const isPath = typeof first === "string";
  const steps = isPath ? first.split("/").map((_, i, names) => names.slice(0, i + 1).join("/")) : [];
  const isBroken = (path) => lookAt(fs.lstatSync, path) && !lookAt(fs.statSync, path);
  const passesBrokenLink = steps.some(isBroken);
  // A view forgets a directory that is removed while it is open.
  const opened = typeof first === "number" ? lookAt(fs.fstatSync, first) : undefined;
  if (opened?.isDirectory() && opened.nlink === 0) return true;
  // Linux refuses to create what a link's target names with a slash, before it sees that the link is a loop.
  const endsWithSlash = lookAt(fs.readlinkSync, first)?.endsWith("/");
  if (endsWithSlash && isBroken(first)) return true;
  // A copy is new in a view, but has its source's times on Node 26.
  if (["cp", "copyFile"].includes(name) && hasSetTimes(fs, first)) return true;
  switch (name) {
    case "copyFile":
      // Node deletes the target before it refuses a directory.
      return !!lookAt(fs.statSync, first)?.isDirectory();
    case "cp":
    case "rm":
      // The view takes undefined for an option's default.
      if (Object.values(Object(options)).includes(undefined)) return true;
      if (name === "cp" && passesBrokenLink && lookAt(fs.lstatSync, second)) return true;
      if ([first, second].some((path) => /\/\.?$/.test(path))) return true;
      return name === "rm" && form === "sync" && !lookAt(fs.statSync, steps.at(-2))?.isDirectory();
    case "mkdir":
      return second?.mode === null || (second?.recursive && passesBrokenLink);
    case "stat":
      return typeof second !== "object" || !second || Array.isArray(second) || typeof second.bigint !== "boolean";
    case "truncate":
      // Two of the forms open the file before they look at the length.
      return form !== "callback" && !Number.isInteger(second);
    case "read":
    case "write":
      // Node drops the length and the position after an offset of null, and takes any encoding.
      if (name === "read" && (fourth | 0) === 0 && !(Number.isInteger(first) && first >= 0)) return true;
      if (typeof second === "string") return second === "zz" || fourth === "zz";
      return typeof third === "object" || fourth === null || fourth === undefined;
    case "readv":
      return second?.length === 0;
  }
}
