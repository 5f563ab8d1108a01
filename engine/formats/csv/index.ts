// Opening a file finds its dialect (dialect.ts) and then surveys all of it (spans.ts), which settles the types and
// the row boundaries. A scan (read.ts) thus meets no surprise, and can start at any chunk on any thread.
import { SqlError, SqlState } from "../../errors.ts";
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";
import { adaptFile } from "../adapted.ts";
import type { FileFormat, OpenedFile } from "../format.ts";
import { type Heading, readHeading } from "./dialect.ts";
import { guessCodePage } from "./encoding.ts";
import { CSV, CsvFile } from "./file.ts";
import { type CsvOptions, parseOptions } from "./options.ts";
import { readCsv } from "./read.ts";
import { survey } from "./spans.ts";
import { DEFAULT_PACE, type Pace } from "./survey.ts";

/** Only reading shows that a file is not UTF-8, since its first accent may be anywhere. */
async function withHeading<T>(
  store: ObjectStore,
  object: ObjectInfo,
  options: CsvOptions,
  work: (heading: Heading) => Promise<T>,
): Promise<T> {
  try {
    return await work(await readHeading(store, object, options));
  } catch (error) {
    const isUndecodable = error instanceof SqlError && error.code === SqlState.characterNotInRepertoire;
    const mayGuess = isUndecodable && options.encoding === undefined && !error.message.includes(": 0x00");
    const encoding = mayGuess ? await guessCodePage(store, object) : undefined;
    if (encoding === undefined) throw error;
    return work({ ...(await readHeading(store, object, { ...options, encoding })), isEncodingGuessed: true });
  }
}

function withGivenTypes(file: CsvFile): OpenedFile {
  const columns = file.columns.map(({ name, type }, position) => ({ name, type: file.givenTypes[position] ?? type }));
  return adaptFile(file, columns);
}

export function csvFormat(pace: Pace = DEFAULT_PACE, options: CsvOptions = {}): FileFormat {
  const isTyped = options.types !== undefined;
  return {
    name: CSV,
    extensions: [".csv", ".tsv"],
    variant: Object.keys(options).length === 0 ? undefined : JSON.stringify(options),
    withOptions: (given) => csvFormat(pace, { ...options, ...parseOptions(given) }),
    open: (store, object) =>
      withHeading(store, object, options, async (heading) => {
        const file = new CsvFile({ object, heading, options, chunks: await survey(store, object, heading, pace) });
        return isTyped ? withGivenTypes(file) : file;
      }),
    columnNames: (store, object) => withHeading(store, object, options, async ({ names }) => names),
    unite: isTyped ? undefined : (files) => CsvFile.unite(files as readonly CsvFile[]),
    read: readCsv,
  };
}
