import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { heap } from "../../../wasm/index.ts";
import { FolderCatalog } from "../../catalog/folder.ts";
import type { Table } from "../../catalog/relation.ts";
import { type ScanOptions, scanTable } from "../../catalog/testing/scan.ts";
import { MemoryStore } from "../../storage/memory-store.ts";
import { ColumnCache } from "../column-cache.ts";

const LONG = "a string of more than twelve bytes é";

/** Each column has this value, a NULL, and the value again. */
const COLUMNS = {
  "bool bool": "t",
  "int8 int2": "-128",
  "int64 int8": "-9223372036854775808",
  "uint8 int2": "255",
  "uint16 int4": "65535",
  "uint32 int8": "4294967295",
  "uint64 numeric": "18446744073709551615",
  "float32 float4": "1.5",
  "float64 float8": "-0.1",
  "decimal128 numeric": "-123456789012345678.90",
  "decimal256 numeric": `-${"9".repeat(49)}.5`,
  "string text": "é",
  "large_string text": LONG,
  "short_view text": "short",
  "long_view text": LONG,
  "binary bytea": "\\x00ff",
  "uuid uuid": "00000000-0000-0000-0000-000000000001",
  "date32 date": "1969-12-31",
  "date64 date": "1969-12-31",
  "time_s time": "23:59:58",
  "time_ns time": "23:59:58",
  "stamp_s timestamp": "1969-12-31 23:59:58",
  "stamp_ns timestamptz": "1969-12-31 23:59:59.999999+00",
  "duration interval": "-00:00:01.5",
  "interval interval": "1 year 2 mons 3 days 00:00:00.000002",
  "list array": "{1,NULL}",
  "fixed_list array": "{1,2}",
  "list_view array": "{a}",
  "lists jsonb": "[[1], [], null]",
  "struct jsonb": '{"n": 1152921504606846976, "when": "1969-12-31"}',
  "map jsonb": '{"1": "a", "2": null}',
  "dictionary text": "coded",
  "coded_ints int4": "7",
  "coded_list array": "{x,x}",
  "null text": null,
  "float16 float4": "0.5",
  "runs text": "r",
};

function fixture(name: string): Uint8Array {
  return new Uint8Array(readFileSync(new URL(`fixtures/${name}`, import.meta.url)));
}

async function opened(bytes: Uint8Array) {
  const store = new MemoryStore({ "t.arrow": bytes });
  const table = (await new FolderCatalog(store).findRelation("public", "t")) as Table;
  return (options?: ScanOptions) => scanTable(store, table, options);
}

test.each(["plain.arrow", "lz4.feather", "zstd.arrows"])("%s has every type, and is read only once", async (name) => {
  const [scan, cache] = [await opened(fixture(name)), new ColumnCache(2 ** 24)];
  const values = Object.values(COLUMNS);
  const expected = { columns: Object.keys(COLUMNS), rows: [values, values.map(() => null), values] };
  expect(await scan({ cache })).toMatchObject(expected);
  expect(await scan({ cache })).toMatchObject({ ...expected, counters: { reads: 0 } });
  while (cache.evictOne());
});

test("a dictionary may grow, or be replaced", async () => {
  const scan = await opened(fixture("deltas.arrows"));
  expect((await scan()).rows.flat()).toEqual(["a", "b", "a", "c", null]);
});

test.each(["plain.arrow", "zstd.arrows"])(
  "damage to %s gives rows or a plain error, and leaks nothing",
  async (name) => {
    const [whole, usedBytes] = [fixture(name), heap.usedBytes];
    const faults = new Set();
    for (let at = 0; at < whole.length; at += 37) {
      const damaged = at % 10 === 0 ? whole.slice(0, at) : whole.with(at, whole[at] ^ (1 << (at % 8)));
      const error = await opened(damaged)
        .then((scan) => scan())
        .then(
          () => undefined,
          (thrown) => thrown,
        );
      if (error === undefined) continue;
      faults.add(error.code);
      expect(`${at} ${error.code} ${error.message}`).toMatch(/^\d+ (XX001|0A000|22\w+|54000) .*"t.arrow"/);
    }
    expect(faults).toContain("XX001");
    expect(heap.usedBytes).toBe(usedBytes);
  },
);
