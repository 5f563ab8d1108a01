// The options of CREATE TABLE … WITH, and of ALTER TABLE … SET and RESET.
import type { DefElem } from "libpg-query";
import { SqlError, SqlState } from "../../errors.ts";
import type { TableLayout } from "../../storage/tables/layout.ts";

/** They tune Postgres's heap, change no answer, and come in dumps. */
const HEAP_OPTIONS = /^(fillfactor|parallel_workers|toast_tuple_target|oids|(log_)?(auto)?vacuum_\w+)$/;

export function withOptions(layout: TableLayout, options: readonly DefElem[], reset = false): TableLayout {
  const unknown = options.find(({ defname = "" }) => !HEAP_OPTIONS.test(defname));
  if (unknown === undefined || reset) return layout;
  throw new SqlError(SqlState.invalidParameterValue, `unrecognized parameter "${unknown.defname}"`);
}
