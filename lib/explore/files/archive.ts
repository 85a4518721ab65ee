// A folder as a download.
import { encodePath, streamOf } from "../../server/mod.ts";
import { Exporter, loadTar } from "../../transfer/mod.ts";
import { HttpError, namesIn, type Share } from "../../webdav/mod.ts";

/** A folder as a tar, which is streamed. */
export async function archive(share: Share, path: string): Promise<Response> {
  share.assertInPlace();
  const names = namesIn(path);
  const place = await share.call(() => share.fs.placeOf(share.find(names).stat.node));
  if (!place) throw new HttpError(400, "Only a file system, or a folder in one, can be downloaded");
  const name = names.at(-1)!;
  const tar = (await loadTar()).writeTar(new Exporter(share.volume, {}).items([{ ...place, prefix: [name] }]));
  const fileName = encodePath([`${name}.tar`]);
  const chunks = async function* () {
    yield* tar;
  };
  return new Response(streamOf(chunks()), {
    headers: { "content-type": "application/x-tar", "content-disposition": `attachment; filename*=UTF-8''${fileName}` },
  });
}
