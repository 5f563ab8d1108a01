import { SqlError, SqlState } from "../../../errors.ts";
import { openBytes, readColumns } from "./scan.ts";

/** Damage can also turn a value into one that its type cannot hold, or a codec into one that is not supported. */
const EXPECTED: readonly SqlState[] = [
  SqlState.dataCorrupted,
  SqlState.characterNotInRepertoire,
  SqlState.datetimeFieldOverflow,
  SqlState.invalidTextRepresentation,
  SqlState.featureNotSupported,
];

/** Reads a file by every route. Returns the SQLSTATE that stopped it, if any, and throws what is not a clear error. */
export async function faultOf(bytes: Uint8Array): Promise<SqlState | undefined> {
  try {
    const opened = await openBytes(bytes, "damaged.parquet");
    const positions = [...opened.file.columns.keys()];
    await readColumns(opened, { limit: 3 });
    for (const position of positions) opened.file.statistics(position);
    await readColumns(opened, { filter: positions.map((column) => [{ column, op: "is_null", value: null }]) });
    return undefined;
  } catch (error) {
    if (error instanceof SqlError && EXPECTED.includes(error.code) && error.message.includes('"damaged.parquet"'))
      return error.code;
    throw error;
  }
}
