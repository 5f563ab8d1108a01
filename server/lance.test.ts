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
    expect((await rows(`explain analyze ${query}`)).join("\n")).toMatch(/skipped/i);
    expect(await rows(query)).toEqual(["98"]);
  });

  test.each(["flat20", "flat22", "nested20", "nested22"])("damage to %s gives rows or a clear error", async (name) => {
    const client = await server.connect();
    for (let round = 0; round < 8; round++) {
      const damaged = `${name}_damaged${round}`;
      copy(name, damaged, (path, bytes) =>
        path.includes("/data/") ? bytes.map((byte, at) => (at % 997 === round * 113 ? byte ^ 0x55 : byte)) : bytes,
      );
      const outcome = await client.query(`select * from ${damaged}`).then(() => damaged, String);
      expect(outcome).toContain(damaged);
    }
  });
});
