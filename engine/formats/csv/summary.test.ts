import fc from "fast-check";
import { expect, test } from "vitest";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { formatValue, parseValue } from "../../types/registry.ts";
import { DATE, FLOAT8, INT4, INT8, NUMERIC, type SqlType, TIMESTAMP, TIMESTAMPTZ } from "../../types/type.ts";
import { readCsvText } from "./testing/read.ts";

async function readColumn(fields: readonly string[], delimiter = "\t"): Promise<[string, (string | null)[]]> {
  const lines = ["v", ...fields].map((field, index) => `${index || "n"}${delimiter}${field}\n`);
  const { columns, rows } = await readCsvText(lines.join(""));
  return [columns[1].slice(2), rows.map((row) => row[1])];
}

test.each<[string[], string, (string | null)[]]>([
  [["true", "FALSE", "", "t"], "bool", ["t", "f", null, "t"]],
  [["2147483647", "-2147483648", " +5 ", '""'], "int4", ["2147483647", "-2147483648", "5", null]],
  [["2147483648", "-9223372036854775808"], "int8", ["2147483648", "-9223372036854775808"]],
  [["9223372036854775808", "1"], "numeric", ["9223372036854775808", "1"]],
  [["1.50", "", "-.5", "3", "-0.0", "7."], "numeric", ["1.50", null, "-0.5", "3", "0.0", "7"]],
  [["1.234", "2.500"], "numeric", ["1.234", "2.500"]],
  [["1e3", "0.5", "NaN", "-inf"], "float8", ["1000", "0.5", "NaN", "-Infinity"]],
  [["2024-02-29", "1999/12/31"], "date", ["2024-02-29", "1999-12-31"]],
  [["2024-01-01", "2024-01-01T10:30"], "timestamp", ["2024-01-01 00:00:00", "2024-01-01 10:30:00"]],
  [["2024-01-01 00:00:00.25+01:00"], "timestamptz", ["2023-12-31 23:00:00.25+00"]],
  [["", '""', " x "], "text", [null, "", " x "]],
  [['5" nail', '"Al" B', '"a""b"'], "text", ['5" nail', '"Al" B', 'a"b']],
  [["", ""], "text", [null, null]],
])("%j is %s", async (fields, type, values) => {
  expect(await readColumn(fields)).toEqual([type, values]);
});

test.each([
  ["1", "007"],
  ["1", "N/A"],
  ["1", "-"],
  ["1.5", "1.2.3"],
  ["1.5", "00.5"],
  ["1", "1:2"],
  ["1", "1é"],
  ["+4915112345678", "1"],
  ["1e400", "1"],
  ["1e3", "9007199254740993"],
  ["f", "f"],
  ["true", "1"],
  ["2023-02-29", "2023-02-28"],
  ["01/02/2024", "03/04/2024"],
  ["2024-01-01 10:00", "2024-01-01 10:00Z"],
])("%s and %s stay text, since no other type holds both for sure", async (...fields) => {
  expect(await readColumn(fields)).toEqual(["text", fields]);
});

test.each<[string[], string, string[]]>([
  [["1,5", "2,125", "3"], "numeric", ["1.5", "2.125", "3"]],
  [["1.5", "2.125"], "numeric", ["1.5", "2.125"]],
  [["1,234", "5"], "text", ["1,234", "5"]],
  [["1.234", "5"], "text", ["1.234", "5"]],
  [["1.234", "5,5"], "numeric", ["1234", "5.5"]],
])("between semicolons, %j is %s", async (fields, type, values) => {
  expect(await readColumn(fields, ";")).toEqual([type, values]);
});

const instants = fc
  .date({ min: new Date("0001-01-02"), max: new Date("9999-12-30"), noInvalidDate: true })
  .map((date) => date.toISOString().slice(0, -1));
const wide = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map(String);

test.each<[string, fc.Arbitrary<string>, string]>([
  [INT8.name, wide, "3000000000"],
  [INT4.name, fc.stringMatching(/^-?(0|[1-9]\d{0,8})$/), "0"],
  [NUMERIC.name, fc.stringMatching(/^-?(0|[1-9]\d{0,5})\.\d{3}$/), "0.500"],
  [NUMERIC.name, fc.stringMatching(/^-?(0|[1-9]\d{0,24})\.\d{1,22}$/), "0.5"],
  [NUMERIC.name, fc.stringMatching(/^-?(0|[1-9]\d{0,17})\.\d\d$/), "0.50"],
  [FLOAT8.name, fc.double().map((value) => value.toExponential()), "1e0"],
  [DATE.name, instants.map((text) => text.slice(0, 10)), "2000-01-01"],
  [
    TIMESTAMP.name,
    fc.tuple(instants, fc.stringMatching(/^\d{0,6}$/)).map((parts) => parts.join("")),
    "2000-01-01 00:00",
  ],
  [
    TIMESTAMPTZ.name,
    fc.tuple(instants, fc.constantFrom("Z", " UTC", "-08", "+0530", "+13:45")).map((parts) => parts.join("")),
    "2000-01-01 00:00Z",
  ],
])("the kernels read %s as the type's input function does", async (name, field, first) => {
  const type = { name } as SqlType;
  const reread = (text: string): string =>
    formatValue(parseValue(text, type, DEFAULT_ENVIRONMENT), type, DEFAULT_ENVIRONMENT);
  await fc.assert(
    fc.asyncProperty(fc.array(field), async (rest) => {
      const fields = [first, ...rest];
      expect(await readColumn(fields)).toEqual([name, fields.map(reread)]);
    }),
    { numRuns: 60 },
  );
});
