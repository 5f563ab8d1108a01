// Opening a file finds its dialect (dialect.ts) and then surveys all of it (survey.ts), which settles the types and
// the row boundaries. A scan (read.ts) thus meets no surprise, and can start at any chunk on any thread.
import type { FileFormat } from "../format.ts";
import { readHeading } from "./dialect.ts";
import { CSV, CsvFile } from "./file.ts";
import { readCsv } from "./read.ts";
import { DEFAULT_PACE, type Pace, survey } from "./survey.ts";

export function csvFormat(pace: Pace = DEFAULT_PACE): FileFormat {
  return {
    name: CSV,
    extensions: [".csv", ".tsv"],
    async open(store, object) {
      const heading = await readHeading(store, object);
      return new CsvFile(object, heading, await survey(store, object, heading, pace));
    },
    columnNames: async (store, object) => (await readHeading(store, object)).names,
    unite: (files) => CsvFile.unite(files as readonly CsvFile[]),
    read: readCsv,
  };
}
