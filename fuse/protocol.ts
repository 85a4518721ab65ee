// The kernel's FUSE protocol, version 7.23 and later. It knows nothing of the file system behind it.
import { ERRNO, type Opened, type OpenFlags, type Operations, Refusal } from "./operations.ts";
import { MAX_TRANSFER, Reply, Request } from "./wire.ts";

/** The request that opens the conversation. */
export const INIT = 26;
const [FORGET, INTERRUPT, BATCH_FORGET] = [2, 36, 42];

const FEATURES = 1 << 0 | // ASYNC_READ
  1 << 3 | // ATOMIC_O_TRUNC: a file is truncated only once its lock is held
  1 << 5 | // BIG_WRITES
  1 << 12 | // AUTO_INVAL_DATA: cached pages go when the modification time changes
  1 << 13 | // DO_READDIRPLUS
  1 << 14 | // READDIRPLUS_AUTO
  1 << 22; // MAX_PAGES
// WRITEBACK_CACHE is left out on purpose: with it, a quota error would come from close() and not from write().

const [O_ACCMODE, O_EXCL, O_TRUNC, O_APPEND] = [3, 0o200, 0o1000, 0o2000];
const [FATTR_MODE, FATTR_SIZE, FATTR_MTIME] = [1, 8, 32];
const [FOPEN_KEEP_CACHE, FOPEN_NOFLUSH] = [2, 32];
const [WRITE_FROM_CACHE, RENAME_NOREPLACE, NOTIFY_INVAL_INODE] = [1, 1, 2];
const BLOCK = 512;

type Handler = (fs: Operations, request: Request, reply: Reply) => unknown;

function openFlags(flags: number): OpenFlags {
  return { write: (flags & (O_ACCMODE | O_TRUNC)) !== 0, truncate: !!(flags & O_TRUNC), exclusive: !!(flags & O_EXCL) };
}

function opened(reply: Reply, { handle, unchanged }: Opened, flags: OpenFlags): Reply {
  return reply.u64(handle).u32((unchanged ? FOPEN_KEEP_CACHE : 0) | (flags.write ? 0 : FOPEN_NOFLUSH)).u32(0);
}

function size(bytes: number): number {
  if (!Number.isSafeInteger(bytes)) throw new Refusal("EFBIG", "A file has at most 2^53 - 1 bytes");
  return bytes;
}

function plainMode(mode: number): void {
  if (mode & 0o6000) throw new Refusal("EPERM", "Files cannot be setuid or setgid");
}

function rename(fs: Operations, request: Request, namesAt: number, flags: number): void {
  if (flags & ~RENAME_NOREPLACE) throw new Refusal("EINVAL");
  const [name, newName] = request.names(namesAt, 2);
  fs.rename(request.node, name, request.u64(0), newName, !flags);
}

const list = (plus: boolean): Handler => (fs, request, reply) => {
  const limit = Math.min(request.u32(16), MAX_TRANSFER);
  fs.readdir(request.u64(0), request.u64(8), (name, attributes, next) => {
    const before = reply.length;
    (plus ? reply.entry(attributes) : reply).directoryEntry(name, attributes, next);
    if (reply.length > limit) reply.length = before;
    return reply.length > before;
  });
};

const refuseLink: Handler = () => {
  throw new Refusal("EPERM", "A sandbox holds only files and directories: no links, devices, pipes or sockets");
};

const flush: Handler = (fs, request) => fs.flush(request.node);

/** By opcode. Whatever is not here gets ENOSYS, after which the kernel stops asking or does the job itself. */
const HANDLERS: Record<number, Handler | undefined> = {
  /* LOOKUP */ 1: (fs, request, reply) => reply.entry(fs.lookup(request.node, request.names(0, 1)[0])),
  /* GETATTR */ 3: (fs, request, reply) => reply.attributesOut(fs.getattr(request.node)),
  /* SETATTR */ 4: (fs, request, reply) => {
    const valid = request.u32(0);
    const nanoseconds = request.u32(60);
    const mode = request.u32(68);
    if (valid & FATTR_MODE && mode >> 12 !== 4) plainMode(mode);
    const time = { mtime: request.i64(40) * 1000 + Math.floor(nanoseconds / 1e6), nanos: nanoseconds % 1e6 };
    reply.attributesOut(fs.setattr(request.node, {
      size: valid & FATTR_SIZE ? size(request.u64(16)) : undefined,
      time: valid & FATTR_MTIME ? time : undefined,
    }));
  },
  /* SYMLINK */ 6: refuseLink,
  /* MKNOD */ 8: (fs, request, reply) => {
    if (request.u32(0) >> 12 !== 8) refuseLink(fs, request, reply);
    plainMode(request.u32(0));
    reply.entry(fs.make(request.node, request.names(16, 1)[0], false));
  },
  /* MKDIR */ 9: (fs, request, reply) => reply.entry(fs.make(request.node, request.names(8, 1)[0], true)),
  /* UNLINK */ 10: (fs, request) => fs.remove(request.node, request.names(0, 1)[0], false),
  /* RMDIR */ 11: (fs, request) => fs.remove(request.node, request.names(0, 1)[0], true),
  /* RENAME */ 12: (fs, request) => rename(fs, request, 8, 0),
  /* LINK */ 13: refuseLink,
  /* OPEN */ 14: (fs, request, reply) => {
    const flags = openFlags(request.u32(0));
    opened(reply, fs.open(request.node, flags), flags);
  },
  /* READ */ 15: (fs, request, reply) => {
    reply.length = fs.read(request.node, request.u64(8), reply.space(Math.min(request.u32(16), MAX_TRANSFER)));
  },
  /* WRITE */ 16: (fs, request, reply) => {
    const bytes = request.data(40, request.u32(16));
    const at = request.u64(8);
    // The kernel's idea of the end may be older than another process's last write.
    const appends = request.u32(32) & O_APPEND && !(request.u32(20) & WRITE_FROM_CACHE);
    size(at + bytes.length);
    fs.write(request.node, appends ? undefined : at, bytes);
    reply.u32(bytes.length).u32(0);
  },
  /* STATFS */ 17: (fs, request, reply) => {
    const { total, free } = fs.statfs(request.node);
    const freeBlocks = Math.floor(free / BLOCK);
    reply.u64(Math.floor(total / BLOCK)).u64(freeBlocks).u64(freeBlocks).zeros(16).u32(BLOCK).u32(255).u32(BLOCK).zeros(
      28,
    );
  },
  /* RELEASE */ 18: (fs, request) => fs.release(request.u64(0)),
  /* FSYNC */ 20: flush,
  /* FLUSH */ 25: flush,
  [INIT]: (_, request, reply) => {
    reply.u32(7).u32(Math.min(request.u32(4), 35)).u32(request.u32(8)).u32(request.u32(12) & FEATURES);
    // Background requests and their congestion threshold; the largest write; time in nanoseconds; pages in a request.
    reply.u32(16 | 12 << 16).u32(MAX_TRANSFER).u32(1).u32(MAX_TRANSFER / 4096).zeros(32);
  },
  /* OPENDIR */ 27: (fs, request, reply) => reply.u64(fs.opendir(request.node)).zeros(8),
  /* READDIR */ 28: list(false),
  /* RELEASEDIR */ 29: (fs, request) => fs.releasedir(request.u64(0)),
  /* CREATE */ 35: (fs, request, reply) => {
    plainMode(request.u32(4));
    const flags = openFlags(request.u32(0));
    const file = fs.create(request.node, request.names(16, 1)[0], flags);
    opened(reply.entry(file), file, flags);
  },
  /* DESTROY */ 38: () => {},
  /* FALLOCATE */ 43: (fs, request) => {
    if (request.u32(24) !== 0) throw new Refusal("EOPNOTSUPP");
    fs.allocate(request.node, size(request.u64(8) + request.u64(16)));
  },
  /* READDIRPLUS */ 44: list(true),
  /* RENAME2 */ 45: (fs, request) => rename(fs, request, 16, request.u32(8)),
};

/** One conversation with the kernel. */
export class Protocol {
  readonly request: Request = new Request();
  readonly #reply: Reply;
  readonly #notice: Reply;
  readonly #send: (message: Uint8Array) => void;
  readonly #log: (line: string) => void;

  constructor(owner: { uid: number; gid: number }, send: (message: Uint8Array) => void, log: (line: string) => void) {
    // With room for one directory entry more than fits, which is then taken back.
    this.#reply = new Reply(MAX_TRANSFER + 4096, owner);
    this.#notice = new Reply(24, owner);
    this.#send = send;
    this.#log = log;
  }

  /** Answers the request that is in `request`. */
  answer(fs: Operations): void {
    const { request } = this;
    const reply = this.#reply;
    let status = 0;
    try {
      const { opcode } = request;
      // Node numbers need no memory here, and every request ends too soon to be worth interrupting.
      if (opcode === FORGET || opcode === BATCH_FORGET || opcode === INTERRUPT) return;
      const handler = HANDLERS[opcode];
      if (!handler) throw new Refusal("ENOSYS");
      fs.caller = request.pid;
      handler(fs, request, reply);
    } catch (error) {
      const { code, message } = error instanceof Refusal ? error : fs.refusalFor(error);
      if (message) this.#log(`${code}: ${message}`);
      reply.length = 0;
      status = -ERRNO[code];
    }
    this.#send(reply.finish(status, request));
  }

  /**
   * Makes the kernel ask again for a node's attributes. This is the one notice that is safe to send from the loop that
   * answers requests: those that drop pages or names wait for locks that the request being answered may hold.
   */
  expireAttributes(node: number): void {
    this.#send(this.#notice.u64(node).u64(-1).u64(0).finish(NOTIFY_INVAL_INODE));
  }
}
