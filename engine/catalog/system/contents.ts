// A system relation's rows as far as they are known without opening a file, and their encoding.
import { Lane, withArena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { encodeFrame } from "../../columnar/qmcb/index.ts";
import { constantOf, vectorOf } from "../../columnar/values.ts";
import type { Vector } from "../../columnar/vector.ts";
import { MEMORY, type MemoryFragment, shareable } from "../../formats/memory.ts";
import { BATCH_ROWS } from "../../limits.ts";
import type { ColumnStatistics } from "../../plan/filter-groups.ts";
import { definitionOf } from "../../types/registry.ts";
import { EMPTY_ARRAY, listOf } from "../../types/structured/shape.ts";
import { isVector } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import type { SystemColumn } from "./layout.ts";
import { type Cell, Deferred, type Provider, type Row } from "./provider.ts";

function zeroOf({ type }: SystemColumn): Value {
  if (type.name === "array") return EMPTY_ARRAY;
  const { lane } = definitionOf(type);
  if (lane === Lane.bit) return false;
  return lane === Lane.bytes ? "" : 0;
}

function valuesOf(cells: readonly Cell[], column: SystemColumn): Value[] {
  const absent = column.fixed ?? (column.notNull ? zeroOf(column) : null);
  if (column.type.name !== "array") return cells.map((cell) => (cell as Value) ?? absent);
  const lowerBound = isVector(column.type) ? 0 : 1;
  return cells.map((cell) => (cell ? listOf(cell as readonly Value[], lowerBound) : absent));
}

/** A column for which `cellsOf` gives nothing is not read, and takes no room. */
export function encodeFragment(
  columns: readonly SystemColumn[],
  rows: number,
  cellsOf: (position: number) => readonly Cell[] | undefined,
  ordinal: number,
): MemoryFragment {
  const frame = withArena((arena) => {
    const vectors = columns.map((column, position): Vector | undefined => {
      const cells = cellsOf(position);
      if (cells === undefined) return undefined;
      const isConstant = cells.every((cell) => cell === cells[0]);
      const values = valuesOf(isConstant ? cells.slice(0, 1) : cells, column);
      return isConstant ? constantOf(values[0], column.type, arena) : vectorOf(values, column.type, arena);
    });
    const shapes = vectors.map((vector) => (vector ? undefined : "null"));
    return encodeFrame(
      columns.map(() => ""),
      Batch.of(rows, vectors as Vector[]),
      shapes,
    );
  });
  return { format: MEMORY, frame: shareable(frame), rows, ordinal };
}

export function inChunks<Item>(items: readonly Item[]): Item[][] {
  const length = Math.ceil(items.length / BATCH_ROWS);
  return Array.from({ length }, (_, chunk) => items.slice(chunk * BATCH_ROWS, (chunk + 1) * BATCH_ROWS));
}

export class Contents {
  readonly columns: readonly SystemColumn[];
  readonly rows: readonly Row[];
  readonly perColumn: Provider["perColumn"];
  /** Whether they can change while the snapshot does not. */
  readonly live: boolean;
  private readonly lateness: boolean[] = [];
  private readonly knownStatistics: ColumnStatistics[] = [];
  private encoded: readonly MemoryFragment[] | undefined;

  constructor(
    columns: readonly SystemColumn[],
    rows: readonly Row[],
    { perColumn, live = false }: Partial<Provider> = {},
  ) {
    this.live = live;
    this.columns = columns;
    this.rows = rows;
    this.perColumn = perColumn;
  }

  /** Whether files must be opened to learn the column. */
  isLate(position: number): boolean {
    const { name } = this.columns[position];
    this.lateness[position] ??=
      this.perColumn?.[name] !== undefined || this.rows.some((row) => row[name] instanceof Deferred);
    return this.lateness[position];
  }

  /** Without the late columns. */
  get fragments(): readonly MemoryFragment[] {
    this.encoded ??= inChunks(this.rows).map((rows, ordinal) => {
      const cellsOf = (position: number): Cell[] | undefined =>
        this.isLate(position) ? undefined : rows.map((row) => row[this.columns[position].name] as Cell);
      return encodeFragment(this.columns, rows.length, cellsOf, ordinal);
    });
    return this.encoded;
  }

  statistics(position: number): ColumnStatistics {
    if (this.isLate(position)) return {};
    const { name } = this.columns[position];
    this.knownStatistics[position] ??= { distinctCount: new Set(this.rows.map((row) => row[name])).size };
    return this.knownStatistics[position];
  }
}
