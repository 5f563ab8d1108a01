// Lance: docs/lance.md describes what is read and written. The code is loaded when a dataset is first met.
import type { FragmentReader } from "../format.ts";
import type { OutputFormat } from "../output/format.ts";
import type { TableFormat } from "../table-format.ts";

export const LANCE = "lance";

export const lanceFormat: TableFormat = {
  extension: ".lance",
  async find(site, prefix, subfolders) {
    return subfolders.includes("_versions") ? (await import("./table.ts")).findDataset(site, prefix) : undefined;
  },
};

export const readLance: FragmentReader = async function* (fragments, request, context) {
  yield* (await import("./read.ts")).readFragments(fragments, request, context);
};

export const lanceOutput: OutputFormat = {
  name: LANCE,
  extensions: [".lance"],
  options: [],
  write: async (output) => (await import("./write/dataset.ts")).writeDataset(output),
};
