import { SqlError, toSqlError } from "../errors.ts";

/** Runs `read`, and sees to it that a failure names the file. */
export async function namingFile<T>(key: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (thrown) {
    const error = toSqlError(thrown);
    // A place names its files in its own way.
    if (error.message.includes(key.replace(/^\/[^/]*\//, ""))) throw error;
    const message = `could not read file "${key}": ${error.message}`;
    throw Object.assign(SqlError.from({ ...error.fields, message }), { cause: error.cause });
  }
}
