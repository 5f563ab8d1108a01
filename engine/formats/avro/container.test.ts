import { deflateRawSync } from "node:zlib";
import { expect, test } from "vitest";
import { SqlError } from "../../errors.ts";
import { concatBytes, encodeUtf8 } from "../../types/bytes.ts";
import { warehouseFiles } from "../iceberg/testing/warehouse.ts";
import { readAvro } from "./container.ts";

function long(value: number | bigint): Uint8Array {
  const bytes: number[] = [];
  let rest = (BigInt(value) << 1n) ^ (BigInt(value) >> 63n);
  for (; rest > 0x7fn; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  return Uint8Array.of(...bytes, Number(rest));
}

function sized(data: string | Uint8Array): Uint8Array[] {
  const bytes = typeof data === "string" ? encodeUtf8(data) : data;
  return [long(bytes.length), bytes];
}

/** Of one block of records with the one field `v`. */
function file(type: unknown, count: number, block: Uint8Array, codec = "null"): Uint8Array {
  const schema = JSON.stringify({ type: "record", name: "r", fields: [{ name: "v", type }] });
  const header = [long(2), ...["avro.schema", schema, "avro.codec", codec].flatMap(sized), long(0)];
  const sync = new Uint8Array(16);
  return concatBytes([encodeUtf8("Obj\x01"), ...header, sync, long(count), ...sized(block), sync]);
}

function values(bytes: Uint8Array): unknown[] {
  return Array.from(readAvro(bytes).records, ({ all }) => all.get("v"));
}

test("integers are exact", () => {
  const wanted = [0, -1, 2 ** 48, -(2 ** 53) + 1, 2n ** 53n + 1n, -(2n ** 63n), 2n ** 63n - 1n];
  const block = deflateRawSync(concatBytes(wanted.map(long)));
  expect(values(file("long", wanted.length, block, "deflate"))).toEqual(wanted);
});

test.each([
  ["too many Avro records", file("null", 2 ** 40, new Uint8Array())],
  ["too many values", file({ type: "array", items: "null" }, 1, long(2 ** 40))],
  ["ends too early", file("bytes", 1, long(2 ** 40))],
  ["recursive", file("r", 1, long(0))],
  [
    "nested too deeply",
    file(
      Array.from({ length: 200 }).reduce((inner) => [inner], "null"),
      1,
      long(0),
    ),
  ],
  ['codec "xz"', file("long", 1, long(0), "xz")],
])("a file is refused: %s", (reason, bytes) => {
  expect(() => values(bytes)).toThrow(reason);
});

test("damage anywhere in a manifest gives values or a clear error", () => {
  const [, manifest] = Object.entries(warehouseFiles()).find(([path]) => /^java_v1.*-m0\.avro$/.test(path)) ?? [];
  const damaged = Array.from(manifest ?? [], (byte, at) => [at, byte ^ 0xf5]).filter(([at]) => at % 23 === 0);
  expect(damaged).not.toEqual([]);
  for (const [at, byte] of damaged) {
    try {
      values((manifest as Uint8Array).with(at, byte));
    } catch (error) {
      expect(error).toBeInstanceOf(SqlError);
    }
  }
});
