// The samples in fixtures/packed are eigenvalue.dat-s, as xz, zstd, bzip2, gzip and zip write it.
import { readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { encode } from "cbor-x";
import { zipSync } from "fflate";
import t from "tap";
import { readLimits } from "#dist/src/config.js";
import { previewOf } from "#dist/src/formats/preview.js";
import { readUpload } from "#dist/src/formats/read.js";
import { toUtf8 } from "#dist/src/formats/unpacking/encoding.js";
import { inflate } from "#dist/src/formats/unpacking/inflate.js";
import { roomOf } from "#dist/src/formats/unpacking/room.js";
import { range } from "../support/algebra.js";
import { rejects, throws } from "../support/matches.js";
import { fixture } from "../support/problems.js";

const limits = readLimits({ CONICD_MAX_INFLATED_BYTES: "1000000" });
const plain = fixture("eigenvalue.dat-s");
/** The longest mark by which a packing is recognised. Without it the bytes are no model either. */
const MAGIC_BYTES = 6;

const outcomeOf = (bytes) =>
  inflate(
    bytes,
    roomOf(limits, () => undefined),
  ).then(
    (inflated) => (plain.equals(inflated) ? "whole" : "another"),
    (error) => (/^(malformed_body|limit_exceeded)$/.test(error.code) ? "refused" : error.stack),
  );

async function misreadAmong(cases, damage) {
  const misread = [];
  for (const each of cases) if (!/^(whole|refused)$/.test(await outcomeOf(damage(each)))) misread.push(each);
  return misread;
}

for (const name of readdirSync(new URL("../fixtures/packed", import.meta.url))) {
  t.test(name, async (t) => {
    const packed = fixture(`packed/${name}`);
    if (name === "sha256.xz") return rejects(t, readUpload(packed, { limits }), /such as SHA-256\. Pack it again/);
    t.equal(await outcomeOf(packed), "whole");
    const places = range(packed.length - MAGIC_BYTES, MAGIC_BYTES);
    const cuts = await misreadAmong(places, (length) => packed.subarray(0, length));
    // Cut where a stream ends, it is a sound file of one stream.
    t.equal(cuts.length, Number(name.startsWith("two")), `cut at ${cuts}`);
    if (name === "none.xz") return;
    const flip = (at) => Uint8Array.from(packed).with(at, packed[at] ^ (1 << (at % 8)));
    t.same(await misreadAmong(places, flip), [], "no flipped bit gives other bytes");
    t.same(await misreadAmong(places, (at) => Uint8Array.from(packed).with(at, 0)), [], "nor does a lost byte");
  });
}

const roomFor = (bytes) => roomOf(readLimits({ CONICD_MAX_INFLATED_BYTES: `${bytes}` }), () => undefined);

t.test("deflate may fill the limit to the byte, in one chunk or in several", async (t) => {
  for (const long of [Buffer.alloc(100_000, plain), Buffer.alloc(5_000_000, plain)]) {
    const members = Buffer.concat([gzipSync(long.subarray(0, -1)), gzipSync(long.subarray(-1))]);
    for (const packed of [members, zipSync({ long }), zipSync({ long }, { level: 0 })]) {
      t.ok(long.equals(await inflate(packed, roomFor(long.length))));
      await rejects(t, inflate(packed, roomFor(long.length - 1)), { code: "limit_exceeded" });
    }
  }
});

t.test("each encoding gives the text that was meant, wherever its first rare character is", async (t) => {
  const decoded = async (bytes) => (await toUtf8(bytes, roomFor(9e6), limits)).toString();
  for (const before of ["", " x + y\n".repeat(200_000)]) {
    t.equal(await decoded(Buffer.from(`${before}\x80 l\x92\x9cuvre \xe9`, "latin1")), `${before}€ l’œuvre é`);
    t.equal(await decoded(Buffer.from(`${before}caf\xe9`, "latin1")), `${before}café`);
    t.equal(await decoded(Buffer.from(`\uFEFF${before}€𝑥`, "utf16le")), `${before}€𝑥`);
  }
});

t.test("zeros may follow a stream of xz", async (t) => {
  t.equal(await outcomeOf(Buffer.concat([fixture("packed/crc64.xz"), Buffer.alloc(8)])), "whole");
});

t.test("a slow decoder stops once the start of a body is past a limit", async (t) => {
  // It holds 4 MB, so the other limit would be named if it went on.
  const limits = readLimits({ CONICD_MAX_DIMENSION: "5000", CONICD_MAX_INFLATED_BYTES: "3000000" });
  const place = { limit: "CONICD_MAX_DIMENSION" };
  await rejects(t, readUpload(fixture("inflating/zeros.json.bz2"), { limits }), { place });
  const preview = previewOf(true, limits, () => undefined);
  for (const c of [Array(6000).fill(0), new Float64Array(6000)])
    throws(t, () => preview(encode({ c }).subarray(0, 99)), { place });
});

t.test("no start of a body within the limits is refused", async (t) => {
  const limits = readLimits({ CONICD_MAX_DIMENSION: "20", CONICD_MAX_VALUES: "60", CONICD_MAX_ITEMS: "12" });
  const document = { c: range(20), b: Float64Array.from(range(3)), name: '",['.repeat(40) };
  const json = JSON.stringify(document);
  const bodies = [
    [Buffer.from(json)],
    [Buffer.from(json, "utf16le")],
    [gzipSync(plain)],
    [fixture("files/mat/lorentz.mat")],
    [Buffer.from(encode(document)), true],
  ];
  for (const [body, isCbor] of bodies) {
    const preview = previewOf(isCbor, limits, () => undefined);
    t.doesNotThrow(() => range(body.length).forEach((cut) => preview(body.subarray(0, cut + 1))));
  }
});
