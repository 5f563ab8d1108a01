import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { heap } from "../../../wasm/index.ts";
import { ROW_GROUP_ROWS } from "../../limits.ts";
import { FLOAT4, FLOAT8, INT4, INT8, NUMERIC, type SqlType, TEXT } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { ColumnCache } from "../column-cache.ts";
import { columnOf, contentsOf, everyType, replaced, scan, textRows, write } from "../testing/written.ts";
import { writtenStatistics } from "../written.ts";

const scattered = (row: number): number => Math.imul(row ^ (Math.imul(row, 0x9e3779b1) >>> 15), 0x85ebca6b) >>> 0;

describe("the native format", () => {
  it.each([1, 4, 5, 64, 200])("gives back %i rows of every type exactly", async (rows) => {
    const columns = everyType(rows, "all");
    expect((await scan(await write(columns), columns)).rows).toEqual(textRows(columns));
  });

  const ROWS = 6000;
  const SHAPES: [name: string, type: SqlType, valueAt: (row: number) => Value, bitsPerRow: number][] = [
    ["all NULL", INT4, () => null, 0],
    ["constant", INT8, () => 2n ** 60n, 0.1],
    ["one string", TEXT, () => "same", 0.1],
    ["runs", INT4, (row) => scattered(Math.floor(row / 500)) | 0, 0.2],
    ["a few wide values", INT8, (row) => BigInt(scattered(scattered(row) % 16)) * 999_983n + 1n, 4.4],
    ["a narrow range", INT8, (row) => 10n ** 15n + BigInt(scattered(row) % 1000), 10.2],
    ["rising", INT8, (row) => BigInt(row * 1000 + (scattered(row) % 4)), 3.2],
    ["even steps", INT8, (row) => BigInt(row) * 1_000_003n + 5n, 0.1],
    ["multiples", INT8, (row) => BigInt(scattered(row) % 256) * -1_000_000n, 8.2],
    ["all 64 bits", INT8, (row) => BigInt.asIntN(64, (BigInt(scattered(row)) << 32n) + BigInt(row)), 64.2],
    ["128 bits", NUMERIC, (row) => ({ coefficient: 10n ** 30n + BigInt(scattered(row)), scale: 3 }), 32.3],
    ["prices", FLOAT8, (row) => (scattered(row) % 65_536) / 100, 16.2],
    ["short floats", FLOAT4, (row) => Math.fround((scattered(row) % 1000) / 10), 10.2],
    ["any floats", FLOAT8, (row) => Math.sin(row), 64.2],
    ["a few strings", TEXT, (row) => `kind ${scattered(row) % 8}`, 3.3],
    ["unique strings", TEXT, (row) => `https://example.com/pages/${row}/index.html`, 80],
    ["mostly NULL", INT4, (row) => (row % 1000 === 7 ? row : null), 0.3],
  ];

  it.each(SHAPES)("finds the encoding for %s", async (_, type, valueAt, bitsPerRow) => {
    const columns = [columnOf(type, ROWS, valueAt)];
    const written = await write(columns);
    expect((await scan(written, columns)).rows).toEqual(textRows(columns));
    const contents = await contentsOf(written);
    const footerBytes = new DataView(contents.buffer).getUint32(contents.length - 12, true) + 12;
    expect(((contents.length - footerBytes) * 8) / ROWS).toBeLessThanOrEqual(bitsPerRow);
  });

  it("gives back integers of any width, with any repeats", async () => {
    const runs = fc
      .integer({ min: 1, max: 64 })
      .map((bits) => 2n ** BigInt(bits - 1))
      .chain((limit) => {
        const value = fc.option(fc.bigInt({ min: -limit, max: limit - 1n }));
        return fc.array(fc.tuple(value, fc.constantFrom(1, 1, 1, 2, 9, 300)), { minLength: 1, maxLength: 30 });
      });
    const check = async (pairs: [bigint | null, number][]): Promise<void> => {
      const values = pairs.flatMap(([value, length]) => new Array(length).fill(value));
      const columns = [columnOf(INT8, values.length, (row) => values[row])];
      expect((await scan(await write(columns), columns)).rows).toEqual(textRows(columns));
    };
    await fc.assert(fc.asyncProperty(runs, check), { seed: 6, numRuns: 200 });
  });

  it("cuts row groups, skips them by their zone maps, and caches what it decodes", async () => {
    const columns = [columnOf(INT4, ROW_GROUP_ROWS + 10, (row) => row)];
    const written = await write(columns);
    expect(written.files.map((file) => file.rowGroups)).toEqual([[ROW_GROUP_ROWS, 10]]);
    const cache = new ColumnCache(2 ** 20);
    const options = { filter: [[{ column: 0, op: "gte", value: ROW_GROUP_ROWS }]], cache } as const;
    const cold = await scan(written, columns, options);
    expect(cold.matchingRows).toHaveLength(10);
    expect(cold.counters).toMatchObject({ rowGroups: 2, rowGroupsSkipped: 1, reads: 2 });
    expect((await scan(written, columns, options)).counters).toMatchObject({ reads: 0, cacheHits: 1 });
    while (cache.evictOne());
  });

  it("leaves NaN out of its bounds, and gives long values none", async () => {
    const floats = columnOf(FLOAT8, 4, (row) => [Number.NaN, 2, null, -1][row]);
    const { files } = await write([floats, columnOf(TEXT, 4, (row) => "x".repeat(row * 100), 1)]);
    expect(files[0].columns.map(writtenStatistics)).toEqual([
      { min: -1, max: 2, mayHaveNaN: true, nullCount: 1 },
      { nullCount: 0, distinctCount: 4 },
    ]);
  });

  it("follows columns by id through drops, additions and widening", async () => {
    const written = await write([columnOf(TEXT, 2, () => "dropped", 1), columnOf(INT4, 2, (row) => row, 2)]);
    const { rows } = await scan(written, [
      { id: 3, name: "added", type: TEXT, absent: "default" },
      { id: 2, name: "widened", type: NUMERIC },
    ]);
    expect(rows).toEqual([
      ["default", "0"],
      ["default", "1"],
    ]);
  });

  it("keeps to its memory by making smaller files", async () => {
    const columns = [columnOf(INT4, 50_000, (row) => scattered(row) | 0)];
    const written = await write(columns, { memoryBytes: 64 * 1024 });
    expect(written.files.length).toBeGreaterThan(4);
    expect((await scan(written, columns)).rows).toEqual(textRows(columns));
  });

  it("reports a flipped bit in any byte, naming the file", async () => {
    const columns = everyType(10, "all").filter(({ type }) => ["int4", "text", "bool"].includes(type.name));
    const written = await write(columns);
    const contents = await contentsOf(written);
    const used = heap.usedBytes;
    for (let at = 0; at < contents.length; at++) {
      const damaged = replaced(written.files[0], contents.with(at, contents[at] ^ (1 << (at % 8))));
      const message = expect.stringContaining(damaged.files[0].key);
      await expect(scan(damaged, columns)).rejects.toMatchObject({ code: "XX001", message });
    }
    expect(heap.usedBytes).toBe(used);
  });

  it("opens a file of version 1", async () => {
    const fixture = (name: string): Buffer => readFileSync(new URL(`fixtures/${name}`, import.meta.url));
    const lines = fixture("version-1.jsonl").toString().trimEnd().split("\n");
    const [file, ...rows] = lines.map((line) => JSON.parse(line));
    expect((await scan(replaced(file, new Uint8Array(fixture("version-1.native"))), file.columns)).rows).toEqual(rows);
  });
});
