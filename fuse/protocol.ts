// The kernel's FUSE protocol, version 7.23 and later. It knows nothing of the file system behind it.
import { ERRNO, Refusal, refusalFor } from "../lib/posix/mod.ts";
import type { Operations } from "./operations.ts";
import {
  Op,
  readCreateIn,
  readFallocateIn,
  readHandle,
  readInitIn,
  readMkdirIn,
  readMknodIn,
  readName,
  readOpenIn,
  readReadIn,
  readRenameIn,
  readSetattrIn,
  readSymlinkIn,
  readWriteIn,
} from "./requests.ts";
import { type Host, MAX_TRANSFER, Reply, Request, S_IFDIR, S_IFMT, S_IFREG } from "./wire.ts";

const MAJOR_VERSION = 7;
const NEWEST_MINOR_VERSION = 35;

// WRITEBACK_CACHE is left out on purpose: with it, a quota error would come from close() and not from write().
const FEATURES = {
  ASYNC_READ: 1 << 0,
  /** A file is truncated only once its lock is held. */
  ATOMIC_O_TRUNC: 1 << 3,
  BIG_WRITES: 1 << 5,
  /** Cached pages go when the modification time changes. */
  AUTO_INVAL_DATA: 1 << 12,
  DO_READDIRPLUS: 1 << 13,
  READDIRPLUS_AUTO: 1 << 14,
  MAX_PAGES: 1 << 22,
};

const RENAME_NOREPLACE = 1;
const NOTIFY_INVAL_INODE = 2;
const SETUID_AND_SETGID = 0o6000;

/** Node numbers need no memory here, and every request ends too soon to be worth interrupting. */
const UNANSWERED: number[] = [Op.FORGET, Op.BATCH_FORGET, Op.INTERRUPT];

/** These only begin the conversation or let go of something, so they are answered even if the store is replaced. */
const ALWAYS_ANSWERED: number[] = [Op.INIT, Op.RELEASE, Op.RELEASEDIR, Op.DESTROY];

/**
 * What follows a RELEASE when a program writes one file after another. No one waits for a RELEASE, so the commit of the
 * CREATE serves both.
 */
const NEXT_FILE: number[] = [Op.LOOKUP, Op.CREATE];

type Handler = (fs: Operations, request: Request, reply: Reply) => unknown;

function checkSize(bytes: number): number {
  if (!Number.isSafeInteger(bytes)) throw new Refusal("EFBIG", "A file has at most 2^53 - 1 bytes");
  return bytes;
}

function checkFileMode(mode: number): void {
  if (mode & SETUID_AND_SETGID) throw new Refusal("EPERM", "Files cannot be setuid or setgid");
}

function refuseType(): never {
  throw new Refusal("EPERM", "A store holds no hard links, devices, pipes or sockets");
}

const rename: Handler = (fs, request) => {
  const { newParent, flags, name, newName } = readRenameIn(request);
  if (flags & ~RENAME_NOREPLACE) throw new Refusal("EINVAL");
  fs.rename(request.node, name, newParent, newName, !(flags & RENAME_NOREPLACE));
};

const readdir: Handler = (fs, request, reply) => {
  const { handle, offset, size } = readReadIn(request);
  const hasAttributes = request.opcode === Op.READDIRPLUS;
  fs.readdir(handle, offset, (name, attributes, next) => {
    const before = reply.length;
    if (hasAttributes) reply.entry(attributes);
    reply.directoryEntry(name, attributes, next);
    const fits = reply.length <= size;
    if (!fits) reply.length = before;
    return fits;
  });
};

const flush: Handler = (fs, request) => fs.flush(request.node);

/** Whatever is not here gets ENOSYS, after which the kernel stops asking or does the job itself. */
const HANDLERS: Record<number, Handler | undefined> = {
  [Op.LOOKUP]: (fs, request, reply) => reply.entry(fs.lookup(request.node, readName(request))),
  [Op.GETATTR]: (fs, request, reply) => reply.attributesOut(fs.getattr(request.node)),
  [Op.SETATTR](fs, request, reply) {
    const { mode, size, time, atime } = readSetattrIn(request);
    if (mode !== undefined && (mode & S_IFMT) !== S_IFDIR) checkFileMode(mode);
    if (size !== undefined) checkSize(size);
    reply.attributesOut(fs.setattr(request.node, { size, time, atime, permissions: mode }));
  },
  [Op.READLINK](fs, request, reply) {
    const target = fs.readlink(request.node);
    reply.space(target.length).set(target);
    reply.length = target.length;
  },
  [Op.SYMLINK](fs, request, reply) {
    const { name, target } = readSymlinkIn(request);
    reply.entry(fs.symlink(request.node, name, target));
  },
  [Op.MKNOD](fs, request, reply) {
    const { mode, name } = readMknodIn(request);
    if ((mode & S_IFMT) !== S_IFREG) refuseType();
    checkFileMode(mode);
    reply.entry(fs.make(request.node, name, false, mode));
  },
  [Op.MKDIR](fs, request, reply) {
    const { mode, name } = readMkdirIn(request);
    reply.entry(fs.make(request.node, name, true, mode));
  },
  [Op.UNLINK]: (fs, request) => fs.remove(request.node, readName(request), false),
  [Op.RMDIR]: (fs, request) => fs.remove(request.node, readName(request), true),
  [Op.RENAME]: rename,
  [Op.LINK]: refuseType,
  [Op.OPEN](fs, request, reply) {
    const flags = readOpenIn(request);
    reply.opened({ ...fs.open(request.node, flags), needsFlush: flags.write });
  },
  [Op.READ](fs, request, reply) {
    const { offset, size } = readReadIn(request);
    reply.length = fs.read(request.node, offset, reply.space(size));
  },
  [Op.WRITE](fs, request, reply) {
    const { offset, appends, bytes } = readWriteIn(request);
    checkSize(offset + bytes.length);
    // The kernel's idea of the end may be older than another process's last write.
    fs.write(request.node, appends ? undefined : offset, bytes);
    reply.written(bytes.length);
  },
  [Op.STATFS]: (fs, request, reply) => reply.statfs(fs.statfs(request.node)),
  [Op.RELEASE]: (fs, request) => fs.release(readHandle(request)),
  [Op.FSYNC]: flush,
  [Op.FLUSH]: flush,
  [Op.INIT](_, request, reply) {
    const { minor, maxReadahead, flags } = readInitIn(request);
    const wanted = Object.values(FEATURES).reduce((all, flag) => all | flag);
    reply.init({
      major: MAJOR_VERSION,
      minor: Math.min(minor, NEWEST_MINOR_VERSION),
      maxReadahead,
      flags: flags & wanted,
    });
  },
  [Op.OPENDIR](fs, request, reply) {
    reply.opened({ handle: fs.opendir(request.node), unchanged: false, needsFlush: true });
  },
  [Op.READDIR]: readdir,
  [Op.RELEASEDIR]: (fs, request) => fs.releasedir(readHandle(request)),
  [Op.CREATE](fs, request, reply) {
    const { flags, mode, name } = readCreateIn(request);
    checkFileMode(mode);
    const file = fs.create(request.node, name, flags, mode);
    reply.entry(file).opened({ handle: file.handle, unchanged: false, needsFlush: flags.write });
  },
  [Op.DESTROY]: () => {},
  [Op.FALLOCATE](fs, request) {
    const { offset, length, mode } = readFallocateIn(request);
    if (mode !== 0) throw new Refusal("EOPNOTSUPP");
    fs.allocate(request.node, checkSize(offset + length));
  },
  [Op.READDIRPLUS]: readdir,
  [Op.RENAME2]: rename,
};

/** One conversation with the kernel. */
export class Protocol {
  readonly request: Request = new Request();
  readonly #reply: Reply;
  readonly #notice: Reply;
  readonly #send: (message: Uint8Array) => void;
  readonly #log: (line: string) => void;

  constructor(host: Host, send: (message: Uint8Array) => void, log: (line: string) => void) {
    // With room for one directory entry more than fits, which is then taken back.
    this.#reply = new Reply(MAX_TRANSFER + 4096, host);
    this.#notice = new Reply(24, host);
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
      if (UNANSWERED.includes(opcode)) return;
      const handler = HANDLERS[opcode];
      if (!handler) throw new Refusal("ENOSYS");
      if (!ALWAYS_ANSWERED.includes(opcode)) fs.assertInPlace();
      if (!NEXT_FILE.includes(opcode)) fs.finishClosing();
      fs.caller = request.pid;
      handler(fs, request, reply);
    } catch (error) {
      const { code, message } = refusalFor(error);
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
    const noPages = { offset: -1, length: 0 };
    this.#send(this.#notice.u64(node).u64(noPages.offset).u64(noPages.length).finish(NOTIFY_INVAL_INODE));
  }
}
