import { describe, expect, test } from "vitest";
import { readCsvText } from "./testing/read.ts";

const CLEAN = "id,city,price\n1,Köln,2.50\n2,😀,10.00\n";

function utf16(text: string, order: "le" | "be"): Uint8Array {
  const bytes = Buffer.from(text, "utf16le");
  return order === "le" ? bytes : bytes.swap16();
}

describe("a file reads as its clean form does", () => {
  test.each<[string, string | Uint8Array]>([
    ["as it is", CLEAN],
    ["with CRLF", CLEAN.replaceAll("\n", "\r\n")],
    ["with CR", CLEAN.replaceAll("\n", "\r")],
    ["without a last line break", CLEAN.trimEnd()],
    ["with blank lines", `\n${CLEAN.replaceAll("\n", "\n\r\n  \n")}`],
    ["with a byte-order mark", `\ufeff${CLEAN}`],
    ["in UTF-16LE", utf16(`\ufeff${CLEAN}`, "le")],
    ["in UTF-16BE", utf16(`\ufeff${CLEAN}`, "be")],
    ["in UTF-16 without a mark", utf16(CLEAN, "le")],
    ["with tabs", CLEAN.replaceAll(",", "\t")],
    ["with bars", CLEAN.replaceAll(",", "|")],
    ["with semicolons", CLEAN.replaceAll(",", ";")],
    ["with semicolons and decimal commas", CLEAN.replaceAll(",", ";").replaceAll(".", ",")],
    ["with every field quoted", CLEAN.replace(/[^,\n]+/g, '"$&"')],
    ["with spaces around quotes", CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
    ["with a space after each delimiter", CLEAN.replaceAll(",", ", ")],
    ["with a delimiter at the end of each line", CLEAN.replaceAll("\n", ",\n")],
    ["with a spreadsheet's empty rows", CLEAN.replaceAll("\n", "\n,,\n")],
    ["under headings for groups of columns", `,Details,\n${CLEAN}`],
    ["under a title", `Prices\n${CLEAN}`],
    ["under a padded title", `Prices,,\n,,\n${CLEAN}`],
    ["under a title with a comma", `Prices, 2024\n\n${CLEAN}`],
    ["under comments", `# one\n# two\n${CLEAN}`],
    ["under Excel's separator line", `sep=;\n${CLEAN.replaceAll(",", ";")}`],
  ])("%s", async (_, contents) => {
    expect(await readCsvText(contents)).toMatchObject({
      columns: ["id int4", "city text", "price numeric"],
      rows: [
        ["1", "Köln", "2.50"],
        ["2", "😀", "10.00"],
      ],
    });
  });
});

describe("header", () => {
  test.each<[string, string, number]>([
    ["a,b\nx,y\n", "a b", 1],
    ["a,b\n", "a b", 0],
    ["1,2\n", "column1 column2", 1],
    ["1,2,3\n4,5,6\n", "column1 column2 column3", 2],
    ["Ann,30\nBo,41\n", "column1 column2", 2],
    ["1,2024-01-01,N/A\n2,2024-01-02,5\n", "column1 column2 column3", 2],
    ["land,2019,2020\nFR,12,13\n", "land 2019 2020", 1],
    ["id,10,50\n1,12,13\n", "id 10 50", 1],
    [",0,1\n0,5,6\n", "column1 0 1", 1],
    ["a,,a,a_1,column2, b \n1,2,3,4,5,6\n", "a column2_1 a_2 a_1 column2 b", 1],
    ["a,\n1,2\n3,4\n", "a column2", 2],
    ["name,tags\nx,a;b;c\ny,d;e;f\nz,g;h;i\n", "name tags", 3],
    [",a\nx,N/A\ny,1\nz,2\n", "column1 a", 3],
    ["only\n1\n\n3\n", "only", 3],
    ["", "", 0],
    ["\ufeff\n\n", "", 0],
  ])("%j has the columns %s", async (contents, names, count) => {
    const { columns, rows } = await readCsvText(contents);
    expect([columns.map((column) => column.split(" ")[0]).join(" "), rows.length]).toEqual([names, count]);
  });

  test("names are cut as identifiers are, and stay distinct", async () => {
    const long = "é".repeat(40);
    const { columns } = await readCsvText(`${long}x,${long}y\n1,2\n`);
    expect(columns).toEqual([`${"é".repeat(31)} int4`, `${"é".repeat(30)}_1 int4`]);
  });

  test("may be longer than the first sample", async () => {
    const names = Array.from({ length: 9000 }, (_, index) => `name_${index}`);
    const { columns, rows } = await readCsvText(`${names.join(";")}\n${[...names.keys()].join(";")}\n`);
    expect([columns.length, columns[8999], rows[0][8999]]).toEqual([9000, "name_8999 int4", "8999"]);
  });
});

test("commas in a .tsv file are text", async () => {
  const { rows } = await readCsvText("name\nSmith, J\nDoe, A\n", { key: "t.tsv" });
  expect(rows).toEqual([["Smith, J"], ["Doe, A"]]);
});

describe("a malformed file is refused, with the place", () => {
  const latin1 = (text: string): Uint8Array => Buffer.from(text, "latin1");
  test.each<[string | Uint8Array, string, string, number]>([
    ["a,b\n1,2\n3\n", "22P04", 'missing data for column "b"', 3],
    ['a,b\r\n"x\r\ny",2\r\n\r\n3,4,5\r\n', "22P04", "extra data after last expected column", 5],
    [`a\n${"1\n".repeat(5)},\n`, "22P04", "extra data after last expected column", 7],
    ["a,b\n1,2,3\n4,5,6\n7,8,9\n", "22P04", "extra data after last expected column", 2],
    ['a,b\n1,2\n3,"open\n4,5\n', "22P04", "unterminated CSV quoted field", 3],
    ['"a,b\n1,2\n', "22P04", "unterminated CSV quoted field", 1],
    ['a,b\n1,"open\n2,"next"\n', "22P04", "unexpected text after a CSV quoted field", 2],
    [latin1("\xef\xbb\xbfa,b\n1,x\n2,Köln\n"), "22021", 'invalid byte sequence for encoding "UTF8": 0xf6', 3],
    [latin1("\xef\xbb\xbfa,b\n1,\xc3"), "22021", 'invalid byte sequence for encoding "UTF8": 0xc3', 2],
    [latin1("\xef\xbb\xbf\xe4,b\n1,2\n"), "22021", 'invalid byte sequence for encoding "UTF8": 0xe4', 1],
    ["a,b\n1,\0\n", "22021", 'invalid byte sequence for encoding "UTF8": 0x00', 2],
    [utf16("\ufeffa,b\n\ufffd,1\n\ud800,2\n", "le"), "22021", 'invalid byte sequence for encoding "UTF16"', 3],
  ])("%j", async (contents, code, message, line) => {
    for (const pace of [undefined, { stepBytes: 4, chunkBytes: 4 }]) {
      const fields = { code, message: `${message} in file "t.csv", line ${line}` };
      await expect(readCsvText(contents, { pace })).rejects.toMatchObject({ fields });
    }
  });

  test("an unclosed quote does not make the whole of a large file a row", async () => {
    await expect(readCsvText(`a,b\n1,2\n3,"${"4,5\n".repeat(17_000_000)}`)).rejects.toThrow(
      /row of more than .* line 3/,
    );
  });

  test("too many columns", async () => {
    await expect(readCsvText("a,".repeat(20_000))).rejects.toMatchObject({ code: "54011" });
  });
});
