import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { describe, expect, it } from "vitest";
import { ROW_GROUP_ROWS } from "../../../limits.ts";
import { arrayOf, FLOAT8, INT4, INT8, numericType, TEXT, TIMESTAMP } from "../../../types/type.ts";
import { columnOf, contentsOf, everyType, replaced, scan, textRows, write } from "../../testing/written.ts";

const format = "parquet";

describe("the Parquet writer", () => {
  it.each([
    ["none", 1, "usual"],
    ["snappy", 4, "all"],
    ["gzip", 60, "usual"],
    ["zstd", 200, "all"],
    ["lz4_raw", 9, "usual"],
  ] as const)("gives back every type exactly: %s, %i rows, %s values", async (codec, rows, kind) => {
    const columns = everyType(rows, kind);
    expect((await scan(await write(columns, { format, codec }), columns)).rows).toEqual(textRows(columns));
  });

  it("gives back columns that are all NULL", async () => {
    const columns = everyType(3, "usual").map((column) => ({ ...column, values: [null, null, null] }));
    expect((await scan(await write(columns, { format }), columns)).rows).toEqual(textRows(columns));
  });

  it("writes types, ids, statistics and values that another reader understands", async () => {
    const columns = [
      columnOf(numericType(20, 2), 3, (row) => ({ coefficient: BigInt(row * 150 - 150), scale: 2 }), 7),
      columnOf(TIMESTAMP, 3, (row) => (row === 1 ? null : BigInt(row) * 1000n), 8),
      columnOf(arrayOf(TEXT), 3, () => ({ dimensions: [{ length: 2, lowerBound: 1 }], elements: ["a", null] }), 9),
      columnOf(FLOAT8, 3, (row) => row, 10),
    ];
    const file = (await contentsOf(await write(columns, { format }))).buffer as ArrayBuffer;
    const { schema, row_groups } = parquetMetadata(file);
    expect(schema.filter((each) => each.field_id).map((each) => [each.field_id, each.logical_type?.type])).toEqual([
      [7, "DECIMAL"],
      [8, "TIMESTAMP"],
      [9, "LIST"],
      [10, undefined],
    ]);
    expect(row_groups[0].columns.map((chunk) => chunk.meta_data?.statistics)).toMatchObject([
      { min_value: -1.5, max_value: 1.5 },
      { null_count: 1n },
      { null_count: 3n, min_value: "a" },
      { min_value: -0, max_value: 2 },
    ]);
    expect((await parquetReadObjects({ file }))[2]).toEqual({
      c7: 1.5,
      c8: new Date("2000-01-01T00:00:00.002Z"),
      c9: ["a", null],
      c10: 2,
    });
  });

  it("starts another file at a value that the column's Parquet type cannot hold", async () => {
    const one = { coefficient: 1n, scale: 0 };
    const columns = [columnOf(numericType(5, 0), ROW_GROUP_ROWS + 1, (row) => (row < ROW_GROUP_ROWS ? one : "NaN"))];
    const { store, files } = await write(columns, { format });
    expect(files.map((file) => file.columns[0].readAs?.type.name)).toEqual([undefined, "text"]);
    expect((await scan({ store, files: files.slice(1) }, columns)).rows).toEqual([["NaN"]]);
  });

  it("restores a type before it widens it, and skips the file by its bounds", async () => {
    const written = await write([columnOf({ name: "bpchar", modifier: 7 }, 1, () => "a  ")], { format });
    expect((await scan(written, [{ id: 0, name: "c", type: TEXT }])).rows).toEqual([["a"]]);
    const filter = [[{ column: 0, op: "eq", value: "b" }]] as const;
    const { counters } = await scan(written, [{ id: 0, name: "c", type: { name: "bpchar" } }], { filter });
    expect(counters).toMatchObject({ rowGroupsSkipped: 1, reads: 0 });
  });

  it("reports a flipped bit in any byte that is read, naming the file", async () => {
    const columns = [columnOf(INT4, 9, (row) => row % 2 || null), columnOf(INT8, 9, BigInt, 1)];
    const written = await write(columns, { format });
    const contents = await contentsOf(written);
    for (let at = "PAR1".length; at < contents.length; at++) {
      const damaged = replaced(written.files[0], contents.with(at, contents[at] ^ (1 << (at % 8))));
      const message = expect.stringContaining(damaged.files[0].key);
      await expect(scan(damaged, columns)).rejects.toMatchObject({ code: "XX001", message });
    }
  });
});
