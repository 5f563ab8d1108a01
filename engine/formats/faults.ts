import { SqlError, SqlState } from "../errors.ts";

/** The function that `naming` gives adds the file's name. */
export function corrupt(problem: string): SqlError {
  return new SqlError(SqlState.dataCorrupted, problem);
}

export function check(condition: boolean, problem: string): asserts condition {
  if (!condition) throw corrupt(problem);
}

/** Runs `work`, and names the file, and the column if there is one, in the errors that it raises. */
type InFile = <T>(key: string, column: string | null, work: () => T) => T;

export function naming(format: string): InFile {
  return (key, column, work) => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      const place = `${column === null ? "" : `column "${column}" of `}${format} file "${key}"`;
      throw SqlError.from({ ...error.fields, message: `could not read ${place}: ${error.message}` });
    }
  };
}
