import { expect, test } from "vitest";
import { FolderCatalog } from "../../engine/catalog/folder.ts";
import { CLOUD_SEGMENT_FILES_MAX } from "../../engine/limits.ts";
import { MemoryStore } from "../../engine/storage/memory-store.ts";
import { findFiles } from "./publish.ts";

const COUNT = CLOUD_SEGMENT_FILES_MAX + 2;

test.each([
  ["1", [CLOUD_SEGMENT_FILES_MAX, 2]],
  ["1.5", [COUNT]],
])(
  "like files are cut into segments only if each has the table's types: the last value is %s",
  async (last, lengths) => {
    const file = (at: number): [string, string] => [`t/${1000 + at}.csv`, `n\n${at === COUNT - 1 ? last : at}\n`];
    const store = new MemoryStore(Object.fromEntries(Array.from({ length: COUNT }, (_, at) => file(at))));
    const found = await findFiles(
      { store, root: "", catalog: new FolderCatalog(store) },
      { schema: "public", name: "t" },
    );
    expect("runs" in found && found.runs.map(({ length }) => length)).toEqual(lengths);
  },
);
