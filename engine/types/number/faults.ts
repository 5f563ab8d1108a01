import { SqlError, SqlState } from "../../errors.ts";

export function outOfRange(message: string, detail?: string): SqlError {
  return new SqlError(SqlState.numericValueOutOfRange, message, detail === undefined ? {} : { detail });
}

export function invalidSyntax(typeName: string, text: string): SqlError {
  return new SqlError(SqlState.invalidTextRepresentation, `invalid input syntax for type ${typeName}: "${text}"`);
}

export function divisionByZero(): SqlError {
  return new SqlError(SqlState.divisionByZero, "division by zero");
}

export function numericOverflow(): SqlError {
  return outOfRange("value overflows numeric format");
}

export function floatOverflow(): SqlError {
  return outOfRange("value out of range: overflow");
}
