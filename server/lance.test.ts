import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { packedFiles, writeFiles } from "../engine/formats/iceberg/testing/warehouse.ts";
import { useServer } from "./testing/server.ts";
import { textRows } from "./testing/text-rows.ts";

const server = useServer();
const FILES = packedFiles(new URL("../engine/formats/lance/testing/datasets.json.gz", import.meta.url));
const DATASETS = Object.keys(FILES).flatMap((path) => /^(\w+)_expected/.exec(path)?.[1] ?? []);

beforeAll(() => writeFiles(server.folder, FILES));

async function rows(sql: string): Promise<string[]> {
  return textRows(await server.connect(), sql);
}

/** A copy of a dataset under another name, with each file passed through `edit`. */
function copy(from: string, to: string, edit: (path: string, bytes: Uint8Array) => Uint8Array): void {
  const own = Object.entries(FILES).filter(([path]) => path.startsWith(`${from}.lance/`));
  const edited = own.map(([path, bytes]) => [path.slice(path.indexOf("/")), edit(path, bytes)]);
  writeFiles(join(server.folder, `${to}.lance`), Object.fromEntries(edited));
}

describe("reading", () => {
  test.each(DATASETS)("%s has the rows that pylance reads", async (name) => {
    const expected = await rows(`select * from ${name}_expected order by id`);
    expect(expected.length).toBeGreaterThan(1000);
    expect(await rows(`select * from ${name} order by id`)).toEqual(expected);
  });

  test("an older version has the rows and columns of its time", async () => {
    expect(await rows("select count(gone) from lance_scan('changed', version => 1)")).toEqual(["1100"]);
    expect(await rows("select count(gone) from lance_scan('changed.lance', version => 2)")).toEqual(["1089"]);
    expect(await rows("select count(*) from lance_scan('changed', tag => 'first')")).toEqual(["1100"]);
    expect(await rows("select count(*) from lance_scan('changed', as_of => '2999-01-01')")).toEqual(["1089"]);
    expect(await rows("select count(*) from lance_versions('changed')")).toEqual(["6"]);
    await expect(rows("select * from lance_scan('changed', version => 9)")).rejects.toThrow("has no version 9");
  });

  test("a repeated filter skips what cannot match", async () => {
    const query = "select count(*) from changed where id > 1000";
    expect(await rows(query)).toEqual(["98"]);
    expect((await rows(`explain analyze ${query}`)).join("\n")).toMatch(/[1-9] of 3 row groups/);
    expect(await rows(query)).toEqual(["98"]);
  });

  test.each(["flat20", "flat22", "nested20", "nested22"])("damage to %s gives rows or a clear error", async (name) => {
    const client = await server.connect();
    for (let round = 0; round < 8; round++) {
      const damaged = `${name}_damaged${round}`;
      copy(name, damaged, (path, bytes) =>
        path.includes("/data/") ? bytes.map((byte, at) => (at % 997 === round * 113 ? byte ^ 0x55 : byte)) : bytes,
      );
      const outcome = await client.query(`select * from ${damaged}`).then(() => "", String);
      if (outcome !== "") expect(outcome).toContain(`${damaged}.lance/data/`);
    }
  });
});

describe("writing", () => {
  const NESTED = "id, ints, pages, empties, small, wide";

  test.each([
    ["flat22", "*"],
    ["nested22", NESTED],
  ])("a copy of %s has its rows", async (name, columns) => {
    await rows(`copy (select ${columns} from ${name}) to '${name}_copy.lance'`);
    expect(await rows(`select * from ${name}_copy order by id`)).toEqual(
      await rows(`select ${columns} from ${name} order by id`),
    );
  });

  test.each(["20", "21", "22"])("rows are appended by name to a dataset of file version %s", async (version) => {
    const flat = "line, id, flag, i8, u8, u32, u64, f32, amount, day, at, secs, clock, page, raw, fixed, nothing";
    for (const [name, columns] of [
      [`flat${version}`, flat],
      [`nested${version}`, NESTED],
    ]) {
      copy(name, `${name}_more`, (_, bytes) => bytes);
      await rows(`copy (select ${columns} from ${name}) to '${name}_more.lance'`);
      const once = await rows(`select ${columns} from ${name} order by id`);
      expect(await rows(`select ${columns} from ${name}_more order by id`)).toEqual(once.flatMap((row) => [row, row]));
    }
  });

  test("concurrent appends all commit, and OVERWRITE keeps the older versions", async () => {
    await Promise.all([1, 2, 3, 4].map((n) => rows(`copy (select ${n} as n) to 'raced.lance'`)));
    expect(await rows("select n from raced order by n")).toEqual(["1", "2", "3", "4"]);
    await rows("copy (select 'x' as t) to 'raced.lance' (overwrite)");
    expect(await rows("select * from raced")).toEqual(["x"]);
    expect(await rows("select sum(n) from lance_scan('raced', version => 4)")).toEqual(["10"]);
  });

  test("rows that do not fit leave the dataset as it was", async () => {
    copy("flat22", "strict", (_, bytes) => bytes);
    await expect(rows("copy (select 300 as i8) to 'strict.lance'")).rejects.toThrow(
      'does not fit the Lance type "int8"',
    );
    await expect(rows("copy (select 1 as other) to 'strict.lance'")).rejects.toThrow('column "other" of dataset');
    await expect(rows("copy (select true as id) to 'strict.lance'")).rejects.toThrow("is of type bigint");
    expect(await rows("select count(*) from lance_versions('strict')")).toEqual(["1"]);
  });
});
