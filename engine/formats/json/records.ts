// Cuts text in WASM memory into records, and those into cells.
import { type Arena, kernels, memory, type Pointer } from "../../../wasm/index.ts";
import { RecordsEnd, RecordsLayout } from "../../../wasm/kernels/records.ts";
import { bytesVector } from "../../columnar/values.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { BATCH_ROWS, JSON_CELLS_MAX, TABLE_COLUMNS_MAX } from "../../limits.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { parseJsonb } from "../../types/json/jsonb.ts";
import { toName } from "../../types/string/text.ts";
import { checkedText } from "../../types/string/utf8.ts";

/** The column of records that are not objects. */
const BARE_VALUE = "value";

/** The keys that a file has been seen to have. Several spellings may mean one. */
export class Keys {
  readonly spellings: string[] = [];
  /** For each spelling. */
  readonly columns: number[] = [];
  private readonly keys: string[] = [];

  constructor(spellings: readonly string[] = []) {
    for (const spelling of spellings) this.add(spelling);
  }

  get width(): number {
    return this.keys.length;
  }

  /** Keys that are alike as names, once cut to their length, are numbered. */
  get names(): string[] {
    const taken = new Set<string>();
    for (const [at, key] of this.keys.entries()) {
      const name = toName(key);
      taken.add(name === "" || taken.has(name) ? toName(`column${at + 1}${name && "_"}${name}`) : name);
    }
    return [...taken];
  }

  add(spelling: string): void {
    if (this.spellings.length === TABLE_COLUMNS_MAX) {
      throw new SqlError(SqlState.tooManyColumns, `its records have more than ${TABLE_COLUMNS_MAX} different keys`);
    }
    const key = spelling === "" ? BARE_VALUE : (parseJsonb(spelling).root as string);
    const known = this.keys.indexOf(key);
    this.spellings.push(spelling);
    this.columns.push(known < 0 ? this.keys.push(key) - 1 : known);
  }
}

export interface Records {
  readonly rows: number;
  /** Where the next record starts, or the fault is. */
  readonly at: Pointer;
  readonly ending: Exclude<RecordsEnd, typeof RecordsEnd.newKey>;
  /** Views of a column's values as they are written, and a JsonKind byte for each. */
  cells(column: number): Pointer;
  kinds(column: number): Pointer;
}

function attempt(start: Pointer, end: Pointer, keys: Keys, rowsMax: number, arena: Arena): Records | string {
  const stride = Math.min(rowsMax, Math.floor(JSON_CELLS_MAX / (keys.width + 1)));
  const [cells, kinds] = [arena.zeroed(keys.width * stride * 8), arena.zeroed(keys.width * stride)];
  const spellings = bytesVector(keys.spellings.map(encodeUtf8), arena).data;
  const [columns, state] = [arena.allocate(keys.columns.length * 4), arena.zeroed(RecordsLayout.words * 4)];
  memory.i32.set(keys.columns, columns / 4);
  memory.i32.set([start, end, spellings, columns, keys.columns.length, cells, kinds, stride], state / 4);
  const ending = kernels.recordsSplit(state, stride);
  const words = memory.i32.subarray(state / 4);
  const found = words[RecordsLayout.found];
  if (ending === RecordsEnd.newKey)
    return checkedText(memory.u8.subarray(found, found + words[RecordsLayout.found + 1]));
  return {
    rows: words[RecordsLayout.rows],
    at: ending === RecordsEnd.invalid ? found : words[RecordsLayout.at],
    ending,
    cells: (column) => cells + column * stride * 8,
    kinds: (column) => kinds + column * stride,
  };
}

/** A batch of the records from `start`, which lasts until `scratch` is reset. New keys are added to `keys`. */
export function splitRecords(start: Pointer, end: Pointer, keys: Keys, scratch: Arena, rowsMax = BATCH_ROWS): Records {
  for (;;) {
    scratch.reset();
    const outcome = attempt(start, end, keys, rowsMax, scratch);
    if (typeof outcome !== "string") return outcome;
    keys.add(outcome);
  }
}
