// The values in a list of options, such as that of EXPLAIN or COPY.
import type { DefElem } from "libpg-query";
import { SqlError, SqlState } from "../../errors.ts";
import { itemsOf, namesOf } from "../../sql/ast.ts";

export function optionText({ defname, arg }: DefElem): string {
  if (arg === undefined) throw new SqlError(SqlState.syntaxError, `${defname} requires a parameter`);
  if ("String" in arg) return arg.String.sval ?? "";
  if ("Integer" in arg) return String(arg.Integer.ival ?? 0);
  if ("Float" in arg) return arg.Float.fval ?? "";
  if ("Boolean" in arg) return String(arg.Boolean.boolval ?? false);
  return "List" in arg ? namesOf(itemsOf(arg)).join(".") : "*";
}

/** An option without a value is on. `expected` is what the error asks for. */
export function optionSwitch(option: DefElem, expected = "a Boolean value"): boolean {
  const text = option.arg === undefined ? "on" : optionText(option).toLowerCase();
  if (["true", "on", "1"].includes(text)) return true;
  if (["false", "off", "0"].includes(text)) return false;
  throw new SqlError(SqlState.syntaxError, `${option.defname} requires ${expected}`);
}
