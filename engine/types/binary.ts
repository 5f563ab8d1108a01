// Binary forms of a fixed length.
import { SqlError, SqlState } from "../errors.ts";
import { viewOf } from "./bytes.ts";

export function written(length: number, write: (view: DataView) => void): Uint8Array {
  const bytes = new Uint8Array(length);
  write(viewOf(bytes));
  return bytes;
}

export function exactly(length: number, bytes: Uint8Array): DataView {
  if (bytes.length < length) throw new SqlError(SqlState.protocolViolation, "insufficient data left in message");
  if (bytes.length > length) throw new SqlError(SqlState.invalidBinaryRepresentation, "incorrect binary data format");
  return viewOf(bytes);
}
