import { SqlError, SqlState } from "../../../errors.ts";

/** What a decoder throws. It knows neither the type nor the whole text, which `reportingFaults` adds. */
export class Fault {
  readonly kind: "syntax" | "field" | "monthOrDay" | "offset";

  constructor(kind: Fault["kind"]) {
    this.kind = kind;
  }
}

export const BAD_SYNTAX = new Fault("syntax");
export const FIELD_OVERFLOW = new Fault("field");
export const MONTH_OR_DAY_OVERFLOW = new Fault("monthOrDay");
export const OFFSET_OVERFLOW = new Fault("offset");

function describe({ kind }: Fault, text: string, typeName: string): SqlError {
  if (kind === "syntax") {
    return new SqlError(SqlState.invalidDatetimeFormat, `invalid input syntax for type ${typeName}: "${text}"`);
  }
  if (kind === "offset") {
    return new SqlError(SqlState.invalidTimeZoneDisplacementValue, `time zone displacement out of range: "${text}"`);
  }
  if (typeName === "interval") {
    return new SqlError(SqlState.intervalFieldOverflow, `interval field value out of range: "${text}"`);
  }
  const more = kind === "monthOrDay" ? { hint: 'Perhaps you need a different "DateStyle" setting.' } : {};
  return new SqlError(SqlState.datetimeFieldOverflow, `date/time field value out of range: "${text}"`, more);
}

export function reportingFaults<T>(text: string, typeName: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw error instanceof Fault ? describe(error, text, typeName) : error;
  }
}
