import { Arena, kernels, memory, type Pointer } from "../../../wasm/index.ts";
import type { RowsArguments } from "../../../wasm/kernels/rows.ts";
import type { Batch } from "../../columnar/batch.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { ROW_BYTES_MAX, SEND_BUFFER_BYTES } from "../../limits.ts";
import { type Cells, cellsOf, type ResultColumn } from "./cells.ts";

/** The size of `Column` in wasm/src/kernels/rows.zig. */
const COLUMN_BYTES = 28;
/** Twice what is sent at a time, so that a full piece goes out alone. */
const PIECE_BYTES = 2 * SEND_BUFFER_BYTES;

function describeColumns(columns: readonly Cells[], arena: Arena): Pointer {
  const table = arena.allocate(columns.length * COLUMN_BYTES);
  for (const [index, { form, vector, zone = 0, escaping = 0 }] of columns.entries()) {
    const { lane, data, validity, scale } = vector;
    memory.i32.set([form, lane, data, validity, scale, zone, escaping], (table + index * COLUMN_BYTES) / 4);
  }
  return table;
}

/** What differs between kinds of row message. It may use the arena. */
export type Layout = (cells: Cells[], arena: Arena) => { cells: Cells[]; write(...rows: RowsArguments): number };

/** A count, then each cell after its length. */
export function countedLayout(letter: string): Layout {
  return (cells) => ({ cells, write: (...rows) => kernels.rowsWrite(letter.charCodeAt(0), ...rows) });
}

/** A message for each row, in pieces of bounded size. Each is WASM memory, valid until the next is asked for. */
export function* dataRows(
  batch: Batch,
  columns: readonly ResultColumn[],
  environment: Environment,
  layout = countedLayout("D"),
): Generator<Uint8Array> {
  const arena = new Arena();
  try {
    const { cells, write } = layout(
      columns.map((column, index) => cellsOf(batch.column(index), column, batch.rows, environment, arena)),
      arena,
    );
    const table = describeColumns(cells, arena);
    const written = arena.allocate(4);
    let capacity = PIECE_BYTES;
    let output = arena.growable(capacity);
    for (let row = 0; row < batch.rows; ) {
      const next = write(table, cells.length, row, batch.rows, output, capacity, written);
      if (next > row) {
        row = next;
        yield memory.u8.subarray(output, output + memory.i32[written / 4]);
        continue;
      }
      capacity *= 2;
      if (capacity > ROW_BYTES_MAX) throw new SqlError(SqlState.programLimitExceeded, "row is too large to send");
      output = arena.regrow(output, 0, capacity);
    }
  } finally {
    arena.release();
  }
}
