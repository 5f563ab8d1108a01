// The options of COPY. The parser has already turned the old spellings into the new.
import type { CopyStmt, DefElem } from "libpg-query";
import type { Environment } from "../../environment.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import type { CopyFormat } from "../../formats/copy/input.ts";
import { itemsOf, listOf, namesOf } from "../../sql/ast.ts";
import { errorAt } from "../../sql/error.ts";
import { type Encoding, findEncoding, isMissingEncoding } from "../../types/string/encodings.ts";
import type { Field } from "../../types/type.ts";
import { clientEncodingOf } from "../../types/wire-value.ts";
import { optionSwitch, optionText } from "../commands/options.ts";

export type { CopyFormat };

type Options = ReadonlyMap<string, DefElem>;

/** Where each option is allowed, if not everywhere. */
const OPTIONS = new Map<string, { readonly formats?: "lines" | "csv"; readonly only?: "FROM" | "TO" }>([
  ["format", {}],
  ["encoding", {}],
  ["header", {}],
  ["freeze", {}],
  ["log_verbosity", {}],
  ["reject_limit", {}],
  ["on_error", { only: "FROM" }],
  ["delimiter", { formats: "lines" }],
  ["null", { formats: "lines" }],
  ["default", { formats: "lines", only: "FROM" }],
  ["quote", { formats: "csv" }],
  ["escape", { formats: "csv" }],
  ["force_quote", { formats: "csv", only: "TO" }],
  ["force_not_null", { formats: "csv", only: "FROM" }],
  ["force_null", { formats: "csv", only: "FROM" }],
]);

function invalid(message: string): SqlError {
  return new SqlError(SqlState.invalidParameterValue, message);
}

function unsupported(message: string): SqlError {
  return new SqlError(SqlState.featureNotSupported, message);
}

function byName({ options }: CopyStmt): Options {
  const found = new Map<string, DefElem>();
  for (const option of listOf(options, "DefElem")) {
    const { defname: name = "", location } = option;
    if (!OPTIONS.has(name)) throw errorAt(location, SqlState.syntaxError, `option "${name}" not recognized`);
    if (found.has(name)) throw errorAt(location, SqlState.syntaxError, "conflicting or redundant options");
    found.set(name, option);
  }
  return found;
}

/** The first choice is the default. */
function choiceOf<const Choice extends string>(option: DefElem | undefined, label: string, choices: Choice[]): Choice {
  if (option === undefined) return choices[0];
  const text = optionText(option);
  const choice = choices.find((each) => each === (label === "format" ? text : text.toLowerCase()));
  if (choice !== undefined) return choice;
  throw errorAt(option.location, SqlState.invalidParameterValue, `COPY ${label} "${text}" not recognized`);
}

function checkAllowed(options: Options, kind: CopyFormat["kind"], direction: "FROM" | "TO"): void {
  for (const [name, { location }] of options) {
    const [{ formats, only = direction } = {}, label] = [OPTIONS.get(name), name.toUpperCase()];
    if (formats === "lines" && kind === "binary") {
      throw new SqlError(SqlState.syntaxError, `cannot specify ${label} in BINARY mode`);
    }
    if (formats === "csv" && kind !== "csv") throw unsupported(`COPY ${label} requires CSV mode`);
    if (only === direction) continue;
    const message = `COPY ${label} cannot be used with COPY ${direction}`;
    if (name === "default" || name === "force_quote") throw unsupported(message);
    throw errorAt(name === "on_error" ? location : undefined, SqlState.invalidParameterValue, message);
  }
  const freeze = options.get("freeze");
  if (freeze && optionSwitch(freeze) && direction === "TO") throw invalid("COPY FREEZE cannot be used with COPY TO");
}

function headerOf(option: DefElem | undefined, kind: CopyFormat["kind"], isFrom: boolean): CopyFormat["header"] {
  if (option === undefined) return false;
  const matches = option.arg !== undefined && optionText(option).toLowerCase() === "match";
  if (matches && !isFrom) throw unsupported(`cannot use "${optionText(option)}" with HEADER in COPY TO`);
  const header = matches ? "match" : optionSwitch(option, 'a Boolean value or "match"');
  if (header && kind === "binary") throw unsupported("cannot specify HEADER in BINARY mode");
  return header;
}

function encodingOf(option: DefElem): Encoding {
  const name = optionText(option);
  const encoding = findEncoding(name);
  if (encoding !== undefined) return encoding;
  if (isMissingEncoding(name)) throw notSupported(`encoding "${name}"`);
  const message = 'argument to option "encoding" must be a valid encoding name';
  throw errorAt(option.location, SqlState.invalidParameterValue, message);
}

function rejectLimitOf(options: Options, kind: CopyFormat["kind"]): number | undefined {
  const ignores = choiceOf(options.get("on_error"), "ON_ERROR", ["stop", "ignore"]) === "ignore";
  if (ignores && kind === "binary") {
    throw new SqlError(SqlState.syntaxError, "only ON_ERROR STOP is allowed in BINARY mode");
  }
  const option = options.get("reject_limit");
  if (option === undefined) return ignores ? Infinity : undefined;
  const limit = Number(optionText(option));
  if (!Number.isInteger(limit)) throw new SqlError(SqlState.syntaxError, "reject_limit requires a numeric value");
  if (limit <= 0) throw invalid(`REJECT_LIMIT (${limit}) must be greater than zero`);
  if (!ignores) throw invalid("COPY REJECT_LIMIT requires ON_ERROR to be set to IGNORE");
  return limit;
}

/** No character may have two meanings. */
function checkCharacters({ kind, delimiter, quote, escapeChar, nullText, defaultText }: CopyFormat): void {
  for (const [name, text] of Object.entries({ delimiter, quote, escape: escapeChar })) {
    if (!/^\p{ASCII}$/u.test(text)) throw unsupported(`COPY ${name} must be a single one-byte character`);
  }
  if (/[\r\n]/.test(delimiter)) throw invalid("COPY delimiter cannot be newline or carriage return");
  if (kind !== "csv" && /[\\.a-z0-9]/.test(delimiter)) throw invalid(`COPY delimiter cannot be "${delimiter}"`);
  if (kind === "csv" && delimiter === quote) throw invalid("COPY delimiter and quote must be different");
  for (const [name, text = ""] of Object.entries({ NULL: nullText, DEFAULT: defaultText })) {
    const refuse = name === "NULL" ? invalid : unsupported;
    if (/[\r\n]/.test(text)) {
      throw invalid(`COPY ${name.toLowerCase()} representation cannot use newline or carriage return`);
    }
    if (text.includes(delimiter)) throw refuse(`COPY delimiter character must not appear in the ${name} specification`);
    if (kind === "csv" && text.includes(quote)) {
      throw refuse(`CSV quote character must not appear in the ${name} specification`);
    }
  }
  if (nullText === defaultText) throw unsupported("NULL specification and DEFAULT specification cannot be the same");
}

/** What is copied from or to: a table, or the result of a query, which has no name. */
export interface CopySubject {
  readonly name?: string;
  readonly columns: readonly Field[];
}

/** Where the named columns are. No names stand for all. */
export function positionsOf(names: readonly string[], { name: table, columns }: CopySubject): number[] {
  if (names.length === 0) return [...columns.keys()];
  return names.map((name, index) => {
    const position = columns.findIndex((column) => column.name === name);
    const owner = table === undefined ? "" : ` of relation "${table}"`;
    if (position < 0) throw new SqlError(SqlState.undefinedColumn, `column "${name}"${owner} does not exist`);
    if (names.indexOf(name) === index) return position;
    throw new SqlError(SqlState.duplicateColumn, `column "${name}" specified more than once`);
  });
}

function forced(option: DefElem | undefined, subject: CopySubject, copied: readonly number[]): boolean[] {
  if (option === undefined) return copied.map(() => false);
  const { defname = "", arg, location } = option;
  if (arg !== undefined && "A_Star" in arg) return copied.map(() => true);
  if (arg === undefined || !("List" in arg)) {
    const message = `argument to option "${defname}" must be a list of column names`;
    throw errorAt(location, SqlState.invalidParameterValue, message);
  }
  const listed = positionsOf(namesOf(itemsOf(arg)), subject);
  const stray = listed.find((position) => !copied.includes(position));
  if (stray === undefined) return copied.map((position) => listed.includes(position));
  const message = `${defname.toUpperCase()} column "${subject.columns[stray].name}" not referenced by COPY`;
  throw new SqlError(SqlState.invalidColumnReference, message);
}

export function copyFormat(statement: CopyStmt, subject: CopySubject, environment: Environment): CopyFormat {
  const options = byName(statement);
  const textOf = (name: string): string | undefined => {
    const option = options.get(name);
    return option && optionText(option);
  };
  const kind = choiceOf(options.get("format"), "format", ["text", "csv", "binary"]);
  checkAllowed(options, kind, statement.is_from ? "FROM" : "TO");
  const copied = positionsOf(namesOf(statement.attlist), subject);
  const [encodingOption, quote] = [options.get("encoding"), textOf("quote") ?? '"'];
  const encoding = encodingOption && encodingOf(encodingOption);
  const format: CopyFormat = {
    kind,
    // Binary values are those of the protocol, whatever the option says.
    encoding: (kind === "binary" ? undefined : encoding) ?? clientEncodingOf(environment),
    header: headerOf(options.get("header"), kind, statement.is_from ?? false),
    delimiter: textOf("delimiter") ?? (kind === "csv" ? "," : "\t"),
    quote,
    escapeChar: textOf("escape") ?? quote,
    nullText: textOf("null") ?? (kind === "csv" ? "" : "\\N"),
    defaultText: textOf("default"),
    forceQuote: forced(options.get("force_quote"), subject, copied),
    forceNull: forced(options.get("force_null"), subject, copied),
    forceNotNull: forced(options.get("force_not_null"), subject, copied),
    rejectLimit: rejectLimitOf(options, kind),
    verbosity: choiceOf(options.get("log_verbosity"), "LOG_VERBOSITY", ["default", "silent", "verbose"]),
  };
  checkCharacters(format);
  return format;
}
