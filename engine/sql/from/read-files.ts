// The functions in FROM that read files by their paths.

import type { FuncCall, Node } from "libpg-query";
import type { FilesRequest } from "../../catalog/paths/paths.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import type { FileFormat, FormatOptions } from "../../formats/format.ts";
import { FILE_FORMATS } from "../../formats/index.ts";
import { parseValue } from "../../types/registry.ts";
import { arrayOf, BOOL, TEXT } from "../../types/type.ts";
import type { SqlArray } from "../../types/value.ts";
import { locationOf, namesOf, nodeAs, required } from "../ast.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import { FILE_READERS } from "./file-readers.ts";

type Argument = string | readonly string[];

/** A cast is left to the parameter's own type. */
export function constantText(node: Node | undefined, name: string): string {
  const cast = nodeAs(node, "TypeCast");
  if (cast) return constantText(cast.arg, name);
  const { sval, fval, ival, boolval } = nodeAs(node, "A_Const") ?? {};
  if (sval) return sval.sval ?? "";
  if (ival || fval) return String(fval?.fval ?? ival?.ival ?? 0);
  if (boolval) return String(boolval.boolval ?? false);
  throw notSupportedAt(node && locationOf(node), `an argument of ${name} that is not a literal`);
}

function argumentOf(node: Node | undefined, name: string): Argument {
  const cast = nodeAs(node, "TypeCast");
  const array = nodeAs(cast?.arg ?? node, "A_ArrayExpr");
  if (array) return (array.elements ?? []).map((element) => constantText(element, name));
  const text = constantText(node, name);
  if (!cast?.typeName?.arrayBounds) return text;
  return (parseValue(text, arrayOf(TEXT), DEFAULT_ENVIRONMENT) as SqlArray).elements.map(String);
}

/** `name => value`, `name := value`, or `name = value`, which parses as a comparison. */
function optionOf(node: Node): readonly [name: string, value: Node | undefined] | undefined {
  const [named, compared] = [nodeAs(node, "NamedArgExpr"), nodeAs(node, "A_Expr")];
  if (named) return [required(named.name), named.arg];
  const names = namesOf(nodeAs(compared?.lexpr, "ColumnRef")?.fields);
  const isEquality = compared?.kind === "AEXPR_OP" && namesOf(compared.name).join() === "=";
  return isEquality && names.length === 1 ? [names[0], compared.rexpr] : undefined;
}

function optionsOf(nodes: readonly Node[], name: string): Record<string, Argument | undefined> {
  const options = new Map<string, Argument>();
  for (const node of nodes) {
    const [option, value] = optionOf(node) ?? [];
    if (option === undefined || options.has(option.toLowerCase())) {
      const message = `function ${name} takes a path, and then named options, each once`;
      throw errorAt(locationOf(node), SqlState.syntaxError, message);
    }
    options.set(option.toLowerCase(), argumentOf(value, name));
  }
  return Object.fromEntries(options);
}

function isOn(value: Argument): boolean {
  return parseValue(String(value), BOOL, DEFAULT_ENVIRONMENT) === true;
}

function formatOf(name: string, options: FormatOptions): FileFormat | undefined {
  const format = FILE_FORMATS.find((each) => each.name === FILE_READERS.get(name));
  const [first] = Object.keys(options);
  if (first === undefined) return format;
  if (format?.withOptions) return format.withOptions(options);
  throw new SqlError(SqlState.invalidParameterValue, `function ${name} has no option "${first}"`, {
    hint: "Its options are: filename, hive_partitioning, union_by_name.",
  });
}

export function filesRequest({ args = [], location }: FuncCall, name: string): FilesRequest {
  const paths = args.length === 0 || optionOf(args[0]) ? [] : [argumentOf(args[0], name)].flat();
  if (paths.length === 0) throw errorAt(location, SqlState.undefinedFunction, `function ${name} needs a path`);
  const options = optionsOf(args.slice(1), name);
  const { filename = "false", hive_partitioning = "true", union_by_name = "false", ...own } = options;
  const column = filename === "true" ? "filename" : String(filename);
  return {
    paths,
    format: formatOf(name, own as FormatOptions),
    filename: filename === "false" ? undefined : column,
    partitioned: isOn(hive_partitioning),
    opensAll: isOn(union_by_name),
    variant: JSON.stringify([FILE_READERS.get(name), options]),
  };
}
