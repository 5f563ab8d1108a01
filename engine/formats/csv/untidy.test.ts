import { expect, test } from "vitest";
import { MemoryStore } from "../../storage/memory-store.ts";
import type { FormatOptions } from "../format.ts";
import { type Crew, runJob } from "../jobs.ts";
import { readHeading } from "./dialect.ts";
import { survey } from "./spans.ts";
import { readCsvText } from "./testing/read.ts";

test.each<[string[], string, string[], RegExp?]>([
  [["1,234.50", "(7.25)", "3.5-", "−2"], "numeric", ["1234.50", "-7.25", "-3.5", "-2"]],
  [["1.234.567,8", "1 234,5", "2.000"], "numeric", ["1234567.8", "1234.5", "2000"]],
  [["12,34,567", "1,000", "-1'000"], "int4", ["1234567", "1000", "-1000"]],
  [["192.168.100.101"], "text", ["192.168.100.101"]],
  [["1,234", "5"], "text", ["1,234", "5"], /decimal_separator/],
  [["31/01/2024", "1/2/2024"], "date", ["2024-01-31", "2024-02-01"]],
  [["01.02.2024", "3-Feb-2024", "March 4, 2024"], "date", ["2024-02-01", "2024-02-03", "2024-03-04"]],
  [
    ["1/31/24 12:05 AM", "2/1/99 1:05:09 pm"],
    "timestamp",
    ["2024-01-31 00:05:00", "1999-02-01 13:05:09"],
    /two digits/,
  ],
  [["01/02/2024"], "text", ["01/02/2024"], /ambiguous.*dateformat/],
  [["31/01/2024", "01/31/2024"], "text", ["31/01/2024", "01/31/2024"], /one order/],
])("%j is %s", async (fields, type, values, notice) => {
  const { columns, rows, notices } = await readCsvText(`k;v\n${fields.map((field) => `x;${field}\n`).join("")}`);
  expect([columns[1], rows.map((row) => row[1])]).toEqual([`v ${type}`, values]);
  expect(notices).toEqual(notice ? [expect.stringMatching(notice)] : []);
});

test.each([
  ["a,b\r\n1,x\r\n2,K\xf6ln \x80\r\n3,\xe9", ["x", "Köln €", "é"], "windows-1252"],
  ["a,b\n1,\xcc\xee\xf1\xea\xe2\xe0\n", ["Москва"], "windows-1251"],
])("a code page is recognised in %j", async (bytes, values, encoding) => {
  const { rows, notices } = await readCsvText(Buffer.from(bytes, "latin1"), { pace: { stepBytes: 4, chunkBytes: 9 } });
  expect([rows.map((row) => row[1]), notices]).toEqual([values, [expect.stringContaining(encoding)]]);
});

test.each<[string, FormatOptions, string[], (string | null)[]]>([
  ["sep=:\na:b\n1:2,x\n", {}, ["a int4", "b text"], ["1", "2,x"]],
  ["a\n01/02/2024\n", { dateformat: "%m/%d/%Y" }, ["a date"], ["2024-01-02"]],
  ["a;b\n1.234;NA\n", { thousands: ".", nullstr: "NA" }, ["a int4", "b text"], ["1234", null]],
  [
    "\"\n1~'x\\'~'\n",
    { skip: 1, sep: "~", quote: "'", escape: "\\", header: "false", names: ["n"] },
    ["n int4", "column2 text"],
    ["1", "x'~"],
  ],
  ["a,b\n007,1.50\n", { types: '{"a": "bigint", "b": "varchar"}' }, ["a int8", "b text"], ["7", "1.50"]],
  ["a\n1\n", { all_varchar: true }, ["a text"], ["1"]],
])("%j with %j", async (text, given, columns, row) => {
  expect(await readCsvText(text, { given })).toMatchObject({ columns, rows: [row], notices: [] });
});

test.each<FormatOptions>([{ nonsense: 1 }, { delim: "ab" }, { skip: -1 }, { encoding: "x" }])(
  "%j is refused",
  async (given) => {
    await expect(readCsvText("a\n1\n", { given })).rejects.toMatchObject({ code: "22023" });
  },
);

test.each(["utf8", "utf16le"] as const)(
  "threads cut %s where one thread does, despite quoted line breaks",
  async (encoding) => {
    const store = new MemoryStore();
    const lines = Array.from({ length: 60 }, (_, row) => `${row},"${"7,x\r\n".repeat(row % 5)}"\r\n`);
    const object = store.put("t.csv", Buffer.from(`a,b\r\n${lines.join("")}`, encoding));
    const [heading, pace] = [await readHeading(store, object, {}), { stepBytes: 16, chunkBytes: 46 }];
    const alone = await survey(store, object, heading, pace);
    const crew = { size: 3, run: (job) => runJob(store, job) } as Crew;
    expect(await survey(Object.assign(store, { crew }), object, heading, pace)).toEqual(alone);
    expect(alone.reduce((sum, { rows }) => sum + rows, 0)).toBe(60);
  },
);
