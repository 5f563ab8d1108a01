import fc from "fast-check";
import { expect, it } from "vitest";
import { heap } from "../../../wasm/index.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { faultOf } from "./testing/damage.ts";
import { fixture, openBytes, readColumns } from "./testing/scan.ts";
import { tryReadStruct } from "./thrift.ts";

const NAMES = [
  "flat-dictionary",
  "flat-fallback",
  "flat-v2",
  "flat-delta",
  "nested",
  "nested-v2",
  "int96",
  "duckdb-v2",
  "clustered",
];

it.each(NAMES)("reads a damaged %s or names it in a clear error", async (name) => {
  const original = fixture(`${name}.parquet`);
  const usedBefore = heap.usedBytes;
  const changes = fc.noBias(fc.tuple(fc.nat(original.length - 1), fc.integer({ min: 1, max: 255 })));
  let corrupt = 0;
  for (const [at, flip] of fc.sample(changes, 25)) {
    const bytes = original.slice();
    bytes[at] ^= flip;
    if ((await faultOf(bytes)) === "XX001") corrupt++;
  }
  expect(corrupt).toBeGreaterThan(0);
  await new Promise((resolve) => setTimeout(resolve));
  expect(heap.usedBytes).toBe(usedBefore);
});

it("rejects a file that is cut short at either end", async () => {
  const bytes = fixture("duckdb-v1.parquet");
  for (let length = 0; length < bytes.length; length += 7) {
    expect(await faultOf(bytes.subarray(0, length))).toBe("XX001");
    expect(await faultOf(bytes.subarray(length + 1))).toBe("XX001");
  }
});

it("verifies page checksums", async () => {
  const bytes = fixture("flat-plain.parquet");
  bytes[Buffer.from(bytes).indexOf("zebra")] ^= 1;
  await expect(readColumns(await openBytes(bytes))).rejects.toMatchObject({
    code: "XX001",
    message: 'could not read column "text" of Parquet file "test.parquet": a page fails its checksum',
  });
});

it("refuses an encrypted file", async () => {
  await expect(openBytes(encodeUtf8("PARE, a secret, PARE"))).rejects.toMatchObject({ code: "0A000" });
});

it("gives up on an endless varint", () => {
  const bytes = new Uint8Array(2 ** 22).fill(0xff);
  bytes[0] = 0x16;
  expect(tryReadStruct(bytes)).toBeUndefined();
});
