// The messages that connections leave for each other in the journal.

/** One change to a bucket's files. Paths are "/a/b", and "" for the root. */
export interface FileChange {
  /** "emptied" stands for the replacement of all that was in the root. */
  readonly kind: "appeared" | "disappeared" | "modified" | "moved" | "emptied";
  readonly inode: number;
  readonly directory: boolean;
  readonly parent: number;
  readonly path: string;
  /** Set for a move, also for one that "appeared" from another bucket. */
  readonly oldParent: number | null;
  readonly oldPath: string | null;
}

/** What each type of message says. */
interface Bodies {
  file: FileChange;
  /** A change to localStorage. A text that is too long is left out. */
  storage: { key?: string | null; oldValue?: string | null; newValue?: string | null; url?: string };
  /** A post to a BroadcastChannel, whose value is in `bytes`. The sender's process has had it already. */
  broadcast: { channel: string; process: number };
  /** Some buckets have gone. */
  dropped: null;
  /** What is left of a message that may not stay in the file. */
  erased: null;
}

/** The types of message. */
export type MessageType = keyof Bodies;

/** A message, as its sender gives it. */
export type Message<Type extends MessageType = MessageType> = {
  [Each in Type]: {
    readonly type: Each;
    /** The origin and partition whose share of the journal it takes. */
    readonly owner: string;
    /** The bucket that it is about, and goes with; 0 for none. */
    readonly bucket: number;
    readonly body: Bodies[Each];
    readonly bytes?: Uint8Array | null;
  };
}[Type];

/** A message as stored, with the connection that sent it. */
export type JournalEntry<Type extends MessageType = MessageType> = Message<Type> & {
  readonly sequence: number;
  readonly source: number;
};

/** A body as it is stored. Changes to files are many, so theirs is a list without the names of the fields. */
export function encodeBody(message: Message): string {
  if (message.type !== "file") return JSON.stringify(message.body);
  const { kind, inode, directory, parent, path, oldParent, oldPath } = message.body;
  const from = oldParent === null && oldPath === null ? [] : [oldParent, oldPath];
  return JSON.stringify([kind, inode, Number(directory), parent, path, ...from]);
}

/** @throws {Error} If the text is damaged. */
export function decodeBody(type: MessageType, text: string): Message["body"] {
  if (type !== "file") return JSON.parse(text);
  const [kind, inode, directory, parent, path, oldParent = null, oldPath = null] = JSON.parse(text);
  return { kind, inode, directory: directory === 1, parent, path, oldParent, oldPath };
}
