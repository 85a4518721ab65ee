// One request's use of a share: its path, its lock tokens and its conditions.
import type { IncomingMessage } from "node:http";
import { failedPrecondition } from "../api/url/mod.ts";
import type { Path } from "../files/mod.ts";
import { conditionsOf, isOwnHost } from "../server/mod.ts";
import { type ConditionList, parseIf } from "./if_header.ts";
import { headerOf, namesIn } from "./request.ts";
import { etagFor, type Share } from "./share.ts";
import { HttpError } from "./status.ts";

/** One request to a share. */
export class Exchange {
  readonly share: Share;
  readonly request: IncomingMessage;
  readonly path: Path;
  /** The lock tokens that the client has shown. */
  readonly tokens: readonly string[];
  readonly #lists: ConditionList[];

  constructor(share: Share, request: IncomingMessage, path: Path) {
    this.share = share;
    this.request = request;
    this.path = path;
    this.#lists = parseIf(headerOf(request, "if") ?? "");
    this.tokens = this.#lists.flatMap(({ conditions }) => conditions.flatMap(({ token }) => token ?? []));
  }

  get idleTimeout(): number {
    return this.share.idleTimeout;
  }

  /** The path that a URL in a header names; undefined if it is not in this share. */
  pathAt(url: string): Path | undefined {
    // The URL class would resolve dots, and turn a backslash into a slash.
    const [, host, path] = /^(?:http:\/\/([^/]*))?(.*)$/is.exec(url)!;
    const { prefix } = this.share;
    const isHere = (host === undefined || isOwnHost(host, this.request)) && `${path}/`.startsWith(`${prefix}/`);
    return isHere ? namesIn(path.slice(prefix.length)) : undefined;
  }

  #holds({ url, conditions }: ConditionList): boolean {
    const path = url === undefined ? this.path : this.pathAt(url);
    const reached = path && this.share.follow(path);
    const locks = reached ? this.share.locks.covering(reached.names) : [];
    // Finder shows the token of an open file as if it were that of the folder that it moves.
    if (reached && this.request.method === "MOVE") locks.push(...this.share.locks.below(reached.names));
    const tokens = locks.map(({ token }) => token);
    const current = reached?.stat && etagFor(reached.stat);
    return conditions.every(({ isNegated, token, etag }) => {
      const isSo = token === undefined ? etag === current : tokens.includes(token);
      return isSo !== isNegated;
    });
  }

  /**
   * For a request that changes something.
   *
   * @throws {HttpError} Unless its conditions hold now.
   */
  assertConditions(): void {
    const stat = this.share.follow(this.path)?.stat;
    const conditions = conditionsOf(this.request);
    const fails = stat
      ? failedPrecondition(conditions, { etag: etagFor(stat), modified: stat.mtime })
      : conditions.has("if-match");
    if (fails) throw new HttpError(412, conditions.has("if-none-match") ? "That name is taken" : "It has changed");
    if (this.#lists.length > 0 && !this.#lists.some((list) => this.#holds(list))) {
      throw new HttpError(412, "It has changed, or the lock has ended");
    }
  }

  /** Makes a change in one transaction, if the request's conditions hold. */
  change<T>(body: () => T): Promise<T> {
    return this.share.call(() =>
      this.share.fs.together("write", () => {
        this.assertConditions();
        return body();
      })
    );
  }
}
