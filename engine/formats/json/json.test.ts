import fc from "fast-check";
import { expect, test } from "vitest";
import { FolderCatalog } from "../../catalog/folder.ts";
import type { Table } from "../../catalog/relation.ts";
import { scanTable } from "../../catalog/testing/scan.ts";
import { MemoryStore } from "../../storage/memory-store.ts";
import { jsonFormat } from "./index.ts";

async function read(files: Record<string, string | Uint8Array>, chunkBytes = 2 ** 20) {
  const store = new MemoryStore(files);
  const table = await new FolderCatalog(store, [jsonFormat(chunkBytes)]).findRelation("public", "t");
  const { columns, rows } = await scanTable(store, table as Table);
  return { columns, rows };
}

test.each([
  [["1", "null", "-2147483648"], "int4", ["1", null, "-2147483648"]],
  [["1", "9007199254740993"], "int8", ["1", "9007199254740993"]],
  [["0.10", "123456789012345678901234567890"], "numeric", ["0.10", "123456789012345678901234567890"]],
  [["1e3", "0.5", "NaN", "-Infinity"], "float8", ["1000", "0.5", "NaN", "-Infinity"]],
  [["1e3", "9007199254740993"], "numeric", ["1000", "9007199254740993"]],
  [["true", "false"], "bool", ["t", "f"]],
  [['"2024-02-29"'], "date", ["2024-02-29"]],
  [['"2024-02-29"', '"2023-02-29"'], "text", ["2024-02-29", "2023-02-29"]],
  [['"2024-01-01"', '"2024-01-01T10:30:00.25"'], "timestamp", ["2024-01-01 00:00:00", "2024-01-01 10:30:00.25"]],
  [
    ['"2024-01-01T10:30+01:00"', '"2024-01-01T00:00:00Z"'],
    "timestamptz",
    ["2024-01-01 09:30:00+00", "2024-01-01 00:00:00+00"],
  ],
  [['""', '"007"', '"a\\"\\\\\\n\\ud83d\\ude00é"', '"\\\\N"'], "text", ["", "007", 'a"\\\n😀é', "\\N"]],
  [['{"bb":[1,"]"], "a":1e2}', "[]"], "jsonb", ['{"a": 100, "bb": [1, "]"]}', "[]"]],
  [["1776", '"x"', "true"], "text", ["1776", "x", "true"]],
  [["[1]", '"x"', "null"], "jsonb", ["[1]", '"x"', null]],
  [["null"], "text", [null]],
])("%j is %s", async (values, type, texts) => {
  const lines = values.map((value) => `{"v": ${value}}`);
  const expected = { columns: [`v ${type}`], rows: texts.map((text) => [text]) };
  expect(await read({ "t.jsonl": lines.join("\r\n") })).toEqual(expected);
  expect(await read({ "t.json": `\ufeff [\n${lines.join(",\n")}\n]\n` }, 7)).toEqual(expected);
});

test("any records read the same however the file is laid out and cut", async () => {
  const record = fc.record(
    { n: fc.integer(), 'a "b"': fc.string({ unit: "grapheme" }).map((text) => `x${text}`) },
    { requiredKeys: [] },
  );
  const property = fc.asyncProperty(
    fc.array(record),
    fc.integer({ min: 1, max: 200 }),
    fc.nat(2),
    async (some, chunkBytes, indent) => {
      const records = [{ n: 0, 'a "b"': "x" }, ...some];
      const expected = records.map((each) => [each.n === undefined ? null : String(each.n), each['a "b"'] ?? null]);
      for (const text of [
        JSON.stringify(records, null, indent),
        records.map((each) => JSON.stringify(each, null, indent)).join("\n"),
      ]) {
        expect((await read({ "t.json": text }, chunkBytes)).rows).toEqual(expected);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test("a late key is a column, and a record that is no object is a value", async () => {
  const lines = [...Array.from({ length: 9000 }, (_, n) => `{"a":${n}}`), '{"\\u0061":0.5,"b":true}', "7"];
  const { columns, rows } = await read({ "t.ndjson": lines.join("\n") });
  expect(columns).toEqual(["a numeric", "b bool", "value int4"]);
  expect(rows.slice(-3)).toEqual([
    ["8999", null, null],
    ["0.5", "t", null],
    [null, null, "7"],
  ]);
  expect((await read({ "t.json": "[1,22,333]" }, 2)).rows).toEqual([["1"], ["22"], ["333"]]);
});

test("the files of a folder are typed as one", async () => {
  const { columns, rows } = await read({ "t/a.json": '{"v":[1]}', "t/b.json": '{"v":"x"}' });
  expect({ columns, rows }).toEqual({ columns: ["v jsonb"], rows: [["[1]"], ['"x"']] });
});

test.each([
  ['[{"a":1},{"a":2}', "22P02", "ends inside its array"],
  ['{"a":1}\n{"a":', "22P02", "ends inside the record at byte 9"],
  ['{"a":1}\n{"a":01}', "22P02", "in record 2"],
  ['[{"a":1}] x', "22P02", "at byte 11"],
  ['{"a":[1 2]}', "22P02", 'column "a"'],
  ['{"a":"\\u0000"}', "22P05", 'column "a"'],
  [`{"a":${"[".repeat(100_000)}${"]".repeat(100_000)}}`, "54001", "stack depth"],
  [Uint8Array.of(0x22, 0xff, 0x22), "22021", "invalid byte sequence"],
  [`{${Array.from({ length: 1700 }, (_, n) => `"${n}":1`)}}`, "54011", "different keys"],
])("bad file %# is refused", async (text, code, cause) => {
  const message = expect.stringMatching(new RegExp(`(?=.*"t.json")(?=.*${cause})`));
  await expect(read({ "t.json": text })).rejects.toMatchObject({ code, message });
});

test("a file that describes its folder's files is no part of their table", async () => {
  const store = new MemoryStore({ "t/1.csv": "n\n1\n", "t/2.csv": "n\n2\n", "t/manifest.json": '{"parts": 2}' });
  const table = await new FolderCatalog(store).findRelation("public", "t");
  expect((await scanTable(store, table as Table)).rows).toEqual([["1"], ["2"]]);
});
