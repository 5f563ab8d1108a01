import { expect, test } from "vitest";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import type { Condition } from "../../plan/filter-groups.ts";
import { MemoryStore } from "../../storage/memory-store.ts";
import { parseValue } from "../../types/registry.ts";
import { BYTEA, DATE, INT4, INT8, numericType, TEXT, TIME, TIMESTAMP, UUID } from "../../types/type.ts";
import { emptyCounters } from "../format.ts";
import { FILE_FORMATS } from "../index.ts";
import type { StoredTable } from "../table-format.ts";
import { findInFolder } from "./folder.ts";
import { warehouseFiles } from "./testing/warehouse.ts";
import { bucketOf, truncatedRange } from "./transforms.ts";

const site = { store: new MemoryStore(warehouseFiles()), formats: FILE_FORMATS, root: "", isRemote: true };

test.each([
  ["year", "at", "gte", "1971-01-01", 1],
  ["month", "at", "eq", "1970-07-19 23:30", 1],
  ["day", "at", "lt", "1970-07-19", 1],
  ["hour", "at", "gt", "1970-07-19 23:59:59.999999", 2],
  ["bucket", "id", "eq", "-3", 1],
  ["bucket_amount", "amount", "eq", "14.2", 1],
  ["truncate", "id", "gt", "4", 1],
  ["prefix", "word", "like", "apr%", 1],
  ["identity", "word", "neq", "apple", 2],
])("by %s, %s %s %s leaves %i files to open", async (transform, name, op, text, left) => {
  const contents = await ((await findInFolder(site, `by_${transform}/`)) as StoredTable).open();
  const column = contents.columns.findIndex((each) => each.name === name);
  const value = parseValue(text, contents.columns[column].type, DEFAULT_ENVIRONMENT);
  expect(await contents.parts([[{ column, op, value } as Condition]], emptyCounters())).toHaveLength(left);
  expect(site.store.reads.filter(({ key }) => key.endsWith(".parquet"))).toEqual([]);
});

// The examples of the specification's appendix B.
test.each([
  ["34", INT4, 2017239379],
  ["34", INT8, 2017239379],
  ["14.2", numericType(9, 2), -500754589],
  ["2017-11-16", DATE, -653330422],
  ["22:31:08", TIME, -662762989],
  ["2017-11-16 22:31:08", TIMESTAMP, -2047944441],
  ["iceberg", TEXT, 1210000089],
  ["f79c3e09-677c-4bbd-a479-3f349cb785e7", UUID, 1488055340],
  ["\\x00010203", BYTEA, -188683207],
])("%s hashes as specified", (text, type, hash) => {
  expect(bucketOf(parseValue(text, type, DEFAULT_ENVIRONMENT), type, 2 ** 31)).toBe(hash & 0x7fffffff);
});

test("a truncated integer that may have wrapped around bounds nothing", () => {
  expect(truncatedRange(10, -20, 30, INT4)).toEqual({ min: -20, max: 39 });
  expect(truncatedRange(10, 2147483646, 2147483646, INT4)).toEqual({});
});
