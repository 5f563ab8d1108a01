// `ts IN '2027-03'`: a timestamp that is cut short stands for all the times that begin so.
import { SqlState } from "../../errors.ts";
import { errorAt } from "../error.ts";
import type { Cursor } from "./cursor.ts";
import type { Draft } from "./draft.ts";

const PERIOD = /^'(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d)(?::(\d\d)(?::(\d\d))?)?)?)?)?Z?'$/;

export function atPeriod(cursor: Cursor): boolean {
  return cursor.at("in") && PERIOD.test(cursor.peek(1)?.text ?? "");
}

function instantOf([year, month = 1, day = 1, hour = 0, minute = 0, second = 0]: readonly number[]): Date {
  const instant = new Date(Date.UTC(2000, 0, 1, hour, minute, second));
  instant.setUTCFullYear(year, month - 1, day + instant.getUTCDate() - 1);
  return instant;
}

/** It becomes BETWEEN its first and last microseconds, in UTC. */
export function writePeriod(cursor: Cursor, draft: Draft): void {
  cursor.expect("in");
  const literal = cursor.next();
  const fields = (PERIOD.exec(literal.text) ?? []).slice(1).filter(Boolean);
  const first = instantOf(fields.map(Number)).toISOString();
  if (!fields.every((field, at) => first.split(/\D/)[at] === field)) {
    const message = `date/time field value out of range: "${literal.text.slice(1, -1)}"`;
    throw errorAt(literal.start, SqlState.datetimeFieldOverflow, message);
  }
  const end = instantOf(fields.map((field, at) => Number(field) + Number(at === fields.length - 1)));
  const last = new Date(end.getTime() - 1).toISOString().replace("Z", "999Z");
  draft.write(`BETWEEN '${first}' AND '${last}'`, literal);
}
