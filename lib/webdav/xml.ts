// The XML bodies of requests and responses.
import { DOMParser, type Element, onErrorStopParsing, XMLSerializer } from "npm:@xmldom/xmldom@0.9.12";
import { toStream } from "../base/mod.ts";
import { escapeMarkup } from "../server/mod.ts";
import { readBody, type Upload } from "./request.ts";
import { HttpError } from "./status.ts";

export type { Element };

export const DAV = "DAV:";
const MAX_BYTES = 64 * 1024;
const MAX_TAGS = 2000;
const DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n';
const HEADERS = { "content-type": "application/xml; charset=utf-8" };

function decode(bytes: Uint8Array): string {
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(bytes).trim();
}

function parse(text: string): Element {
  try {
    return new DOMParser({ onError: onErrorStopParsing }).parseFromString(text, "application/xml").documentElement!;
  } catch (error) {
    throw new HttpError(400, `The XML is malformed: ${(error as Error).message.slice(0, 200)}`);
  }
}

/** The root element of a request's body, which must be `DAV:name`. Undefined if there is no body. */
export async function readXml(upload: Upload, name: string): Promise<Element | undefined> {
  const text = decode(await readBody(upload, MAX_BYTES));
  if (text === "") return undefined;
  if (/<!(DOCTYPE|ENTITY)/i.test(text)) throw new HttpError(400, "XML with a DOCTYPE or entities is refused");
  if (text.split("<").length > MAX_TAGS) throw new HttpError(413, `XML has at most ${MAX_TAGS} tags here`);
  const root = parse(text);
  if (!isDav(root, name)) throw new HttpError(400, `The body must be a ${name} element in the namespace ${DAV}`);
  return root;
}

export function isDav(element: Element, name: string): boolean {
  return element.namespaceURI === DAV && element.localName === name;
}

export function childrenOf(element: Element | undefined): Element[] {
  return [...element?.childNodes ?? []].filter((node): node is Element => node.nodeType === node.ELEMENT_NODE);
}

export function davChild(element: Element | undefined, name: string): Element | undefined {
  return childrenOf(element).find((child) => isDav(child, name));
}

/** An element as XML that declares its own namespaces, and so can be put anywhere. */
export function toXml(element: Element): string {
  return new XMLSerializer().serializeToString(element);
}

/** An element with nothing in it, which is how a property is named. */
export function emptyElement(namespace: string, name: string): string {
  return namespace === DAV ? `<D:${name}/>` : `<${name} xmlns="${escapeMarkup(namespace)}"/>`;
}

/** An element of the DAV namespace around XML. */
export function dav(name: string, ...content: string[]): string {
  return `<D:${name}>${content.join("")}</D:${name}>`;
}

export function xmlResponse(status: number, name: string, content: string, headers = {}): Response {
  const body = `${DECLARATION}<D:${name} xmlns:D="${DAV}">${content}</D:${name}>\n`;
  return new Response(body, { status, headers: { ...HEADERS, ...headers } });
}

/** A 207 response, whose parts are made as they are sent. */
export function multiStatus(parts: Iterable<string>): Response {
  async function* pieces(): AsyncGenerator<Uint8Array, void> {
    let text = `${DECLARATION}<D:multistatus xmlns:D="${DAV}">\n`;
    for (const part of parts) {
      text += `${part}\n`;
      if (text.length < MAX_BYTES) continue;
      yield Buffer.from(text);
      text = "";
    }
    yield Buffer.from(`${text}</D:multistatus>\n`);
  }
  return new Response(toStream(pieces()), { status: 207, headers: HEADERS });
}
