// What a statement is told about a file that could be read in more than one way.
import { type ErrorFields, SqlState } from "../../errors.ts";
import type { Doubt } from "./reading.ts";

const DATE_FORMATS = ["dateformat => '%d/%m/%Y'", "dateformat => '%m/%d/%Y'"];

const DOUBTS: Readonly<Record<Doubt, readonly [outcome: string, options: readonly string[]]>> = {
  dateOrder: ["is read as text: its dates are ambiguous, with either the day or the month first", DATE_FORMATS],
  mixedDateOrders: ["is read as text: its dates do not all fit one order of day and month", DATE_FORMATS],
  century: [
    "has years of two digits, which are read as the last part of a date, from 1970 to 2069",
    ["all_varchar => true"],
  ],
  decimalMark: [
    "is read as text: its numbers are ambiguous, with either a point or a comma as the decimal mark",
    ["decimal_separator => '.'", "decimal_separator => ','"],
  ],
  quotedCommas: ["is read as numbers with a decimal comma", ["decimal_separator => ','", "decimal_separator => '.'"]],
};

function noticeOf(message: string, key: string, options: readonly string[]): ErrorFields {
  const calls = options.map((option) => `read_csv('${key.replaceAll("'", "''")}', ${option})`);
  return { code: SqlState.successfulCompletion, message, hint: `To settle it, use ${calls.join(" or ")}.` };
}

export function doubtNotice(key: string, column: string, doubt: Doubt): ErrorFields {
  const [outcome, options] = DOUBTS[doubt];
  const [option] = options[0].split(" ");
  const remedy = doubt === "century" ? "" : ` (option ${option})`;
  return noticeOf(`column "${column}" of file "${key}" ${outcome}${remedy}`, key, options);
}

export function encodingNotice(key: string, encoding: string): ErrorFields {
  const message = `file "${key}" is not UTF-8, and is read as ${encoding} (option encoding)`;
  return noticeOf(message, key, [`encoding => '${encoding}'`]);
}
