// What the path and the options of a COPY say of its file.
import type { CopyStmt, DefElem, Node } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { FILE_FORMATS } from "../../formats/index.ts";
import { OUTPUT_FORMATS } from "../../formats/output/index.ts";
import { listOf, required } from "../../sql/ast.ts";
import { errorAt } from "../../sql/error.ts";
import { optionText } from "../commands/options.ts";

const ALIASES = new Map([
  ["jsonl", "json"],
  ["ndjson", "json"],
  ["ipc", "arrow"],
  ["feather", "arrow"],
]);

/** Those of Postgres. */
export const ROW_FORMATS = ["text", "csv", "binary"];

export interface CopiedFile {
  readonly path: string;
  readonly format: string;
  /** What its name says that it is compressed with. */
  readonly packing?: "gzip" | "zstd";
  /** All but FORMAT. */
  readonly options: ReadonlyMap<string, DefElem>;
  /** Whether the format is the extension's. */
  readonly isInferred: boolean;
  readonly extension: string;
}

export function copiedFile(statement: CopyStmt): CopiedFile {
  const path = required(statement.filename);
  const options = new Map<string, DefElem>();
  for (const option of listOf(statement.options, "DefElem")) {
    const name = required(option.defname);
    if (options.has(name)) throw errorAt(option.location, SqlState.syntaxError, "conflicting or redundant options");
    options.set(name, option);
  }
  const [, extension = "", suffix] = /(\.[^./]*)??(\.gz|\.zst)?\/?$/.exec(path.toLowerCase()) ?? [];
  const given = options.get("format");
  options.delete("format");
  const implied = [...OUTPUT_FORMATS, ...FILE_FORMATS].find(({ extensions }) => extensions.includes(extension));
  const name = given ? optionText(given).toLowerCase() : (implied?.name ?? "text");
  const packing = suffix === undefined ? undefined : suffix === ".gz" ? "gzip" : "zstd";
  return { path, format: ALIASES.get(name) ?? name, packing, options, isInferred: !given, extension };
}

export function checkOptions({ options }: CopiedFile, known: readonly string[]): void {
  for (const [name, { location }] of options) {
    if (!known.includes(name)) throw errorAt(location, SqlState.syntaxError, `option "${name}" not recognized`);
  }
}

/** The statement as Postgres would take it. A file that is CSV by its name has `header`, unless HEADER is given. */
export function asRowCopy(statement: CopyStmt, file: CopiedFile, header: "true" | "match"): CopyStmt {
  const option = (defname: string, sval: string): Node => ({ DefElem: { defname, arg: { String: { sval } } } });
  const implied = file.isInferred &&
    file.format === "csv" && { header, delimiter: file.extension === ".tsv" ? "\t" : "," };
  const defaults = Object.entries(implied || {}).filter(([name]) => !file.options.has(name));
  const given = [...file.options.values()].filter(({ defname }) => statement.is_from || defname !== "overwrite");
  const options = [
    option("format", file.format),
    ...defaults.map(([name, text]) => option(name, text)),
    ...given.map((DefElem) => ({ DefElem })),
  ];
  return { ...statement, options };
}
