// PROPPATCH. A time of modification is stored. Other properties are remembered while the server runs.
import { type Time, toTime } from "../files/mod.ts";
import type { Exchange } from "./exchange.ts";
import { keyOf, propstat } from "./propfind.ts";
import { HttpError } from "./status.ts";
import { childrenOf, DAV, dav, davChild, type Element, isDav, multiStatus, readXml, toXml } from "./xml.ts";

const MICROSOFT = "urn:schemas-microsoft-com:";

interface Update {
  readonly key: string;
  /** The property's XML, unless it is to be removed. */
  readonly xml: string | undefined;
  /** The time that it gives the file, if it is one of the properties for that. */
  readonly time: Time | undefined;
  readonly isAllowed: boolean;
}

function updateOf(property: Element, isSet: boolean): Update {
  const { namespaceURI, localName, textContent } = property;
  const isTime = isDav(property, "getlastmodified") ||
    (namespaceURI === MICROSOFT && localName === "Win32LastModifiedTime");
  const time = isSet && isTime ? toTime(Date.parse(textContent ?? "")) : undefined;
  const isAllowed = isTime ? !!time : namespaceURI !== DAV || localName === "displayname";
  return { key: keyOf(property), xml: isSet ? toXml(property) : undefined, time, isAllowed };
}

function updatesIn(body: Element): Update[] {
  return childrenOf(body).filter((action) => isDav(action, "set") || isDav(action, "remove")).flatMap((action) =>
    childrenOf(davChild(action, "prop")).map((property) => updateOf(property, isDav(action, "set")))
  );
}

function remember({ share }: Exchange, node: number, updates: Update[]): void {
  const properties = share.properties.get(node) ?? new Map<string, string>();
  for (const { key, xml, time } of updates) {
    if (xml === undefined) properties.delete(key);
    else if (!time) properties.set(key, xml);
  }
  const size = [...properties].reduce((sum, [key, xml]) => sum + key.length + xml.length, 256);
  share.properties.set(node, properties, size);
}

export async function proppatch(exchange: Exchange): Promise<Response> {
  const { share, path, tokens } = exchange;
  const body = await readXml(exchange, "propertyupdate");
  if (!body) throw new HttpError(400, "PROPPATCH needs a body");
  const updates = updatesIn(body);
  const keysOf = (isAllowed: boolean) =>
    updates.filter((update) => update.isAllowed === isAllowed).map(({ key }) => key);
  const isWhole = keysOf(false).length === 0;
  const { stat } = await exchange.change(() => {
    const found = share.find(path);
    share.locks.assertMayChange(found.names, tokens);
    if (isWhole) share.fs.setattr(found.stat.node, { time: updates.findLast(({ time }) => time)?.time });
    return found;
  });
  if (isWhole) remember(exchange, stat.node, updates);
  const href = dav("href", share.href(path, stat.directory));
  return multiStatus([
    dav("response", href, propstat(isWhole ? 200 : 424, keysOf(true)), propstat(403, keysOf(false))),
  ]);
}
