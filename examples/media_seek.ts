/**
 * Seeks in a long recording by its `filesystem:` URL, as a player does: each `Range` request reads only that range.
 *
 *     deno run -A examples/media_seek.ts
 */
import { openStore, TEMPORARY } from "../mod.ts";

const RATE = 48_000;
const SECONDS = 20 * 60;
const HEADER = 44;

/** The header of a WAV file with one 16-bit channel. */
function wavHeader(dataBytes: number): Uint8Array<ArrayBuffer> {
  const bytes = new TextEncoder().encode("RIFF....WAVEfmt ....................data....");
  const view = new DataView(bytes.buffer);
  const words = { 4: 36 + dataBytes, 16: 16, 20: 1 | 1 << 16, 24: RATE, 28: RATE * 2, 32: 2 | 16 << 16, 40: dataBytes };
  for (const [at, value] of Object.entries(words)) view.setUint32(Number(at), value, true);
  return bytes;
}

/** One second of a tone. */
const tone = (hertz: number) =>
  Int16Array.from({ length: RATE }, (_, i) => 8000 * Math.sin(2 * Math.PI * hertz * (i + 0.5) / RATE));

const pitchOf = (samples: Int16Array) => samples.filter((sample, i) => sample < 0 && samples[i - 1] >= 0).length;

const folder = Deno.makeTempDirSync({ prefix: "originfs-" });
try {
  using store = openStore(`${folder}/media.db`);
  const site = store.origin("https://player.example");

  // The pitch starts at 200 Hz and rises by 10 Hz each minute, so the sound tells where it came from.
  const entry = site.requestFileSystemSync(TEMPORARY).root.getFile("scale.wav", { create: true });
  const writer = entry.createWriter();
  writer.write(new Blob([wavHeader(SECONDS * RATE * 2)]));
  for (let minute = 0; minute < SECONDS / 60; minute++) {
    writer.write(new Blob(Array(60).fill(tone(200 + 10 * minute))));
  }

  const url = entry.toURL();
  const { headers } = await site.fetch(url, { method: "HEAD" });
  console.log(`${url}: ${headers.get("content-type")}, ${headers.get("content-length")} bytes`);

  for (const minute of [17, 2, 9]) {
    const start = HEADER + minute * 60 * RATE * 2;
    const response = await site.fetch(url, { headers: { range: `bytes=${start}-${start + RATE * 2 - 1}` } });
    const pitch = pitchOf(new Int16Array(await response.arrayBuffer()));
    console.log(`Minute ${minute}: ${response.status}, ${response.headers.get("content-range")}, ${pitch} Hz`);
  }
} finally {
  Deno.removeSync(folder, { recursive: true });
}
