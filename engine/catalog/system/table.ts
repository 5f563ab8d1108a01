import { withArena } from "../../../wasm/index.ts";
import { decodeFrame } from "../../columnar/qmcb/index.ts";
import { bitAt } from "../../columnar/vector.ts";
import type { Environment } from "../../environment.ts";
import { Compiler } from "../../exec/expr/compiler.ts";
import { rowsPassing } from "../../exec/expr/logic.ts";
import type { Shape } from "../../formats/format.ts";
import type { MemoryFragment } from "../../formats/memory.ts";
import { BATCH_ROWS, CATALOG_ROWS_REENCODED_MAX } from "../../limits.ts";
import { memoize } from "../../memoize.ts";
import { reference } from "../../plan/build.ts";
import type { ColumnStatistics, FilterGroups } from "../../plan/filter-groups.ts";
import { filterGroupsToExpr } from "../../plan/filter-groups-to-expr.ts";
import type { RelationName } from "../description.ts";
import { indexColumns } from "../indexes.ts";
import type { Table } from "../relation.ts";
import { type Contents, encodeFragment, inChunks } from "./contents.ts";
import { encodeOrReuse } from "./encodings.ts";
import type { Class } from "./objects.ts";
import { type Attribute, type Cell, Deferred, type Depth, RELATION, type Row } from "./provider.ts";
import { rowsAmong } from "./row-index.ts";
import type { Shapes } from "./shapes.ts";

/** For estimates, since the true number would take opening every file. */
const COLUMNS_PER_RELATION = 20;

interface Entry {
  readonly row: Row;
  readonly attribute?: Attribute;
}

function attributesOf(relation: Class, { columns }: Shape): Attribute[] {
  const own = relation.indexed ? indexColumns(relation.indexed, columns) : columns;
  return own.map((column, index) => {
    const { name, type } = column;
    const note = "notNull" in column ? { name, notNull: column.notNull === true } : relation.notes.get(name);
    return { name, type, relation, number: index + 1, note };
  });
}

/** In loops, because `flatMap` takes several times as long over so many. */
function entriesPerColumn(rows: readonly Row[], shapes: Shapes): Entry[] {
  const entries: Entry[] = [];
  for (const row of rows) {
    const relation = row[RELATION] as Class;
    for (const attribute of attributesOf(relation, shapes.of(relation))) entries.push({ row, attribute });
  }
  return entries;
}

/** A relation of pg_catalog or information_schema, as one statement sees it. */
export class SystemTable implements Table {
  readonly kind = "table";
  readonly schema: string;
  readonly name: string;
  readonly columns: Table["columns"];
  readonly estimatedRows: number;
  readonly isEmpty: boolean;
  readonly contents: Contents;
  private readonly shapes: Shapes;
  private readonly environment: Environment;

  constructor({ schema, name }: RelationName, contents: Contents, shapes: Shapes, environment: Environment) {
    this.schema = schema;
    this.name = name;
    this.columns = contents.columns;
    this.estimatedRows = contents.rows.length * (contents.perColumn ? COLUMNS_PER_RELATION : 1);
    this.isEmpty = contents.rows.length === 0;
    this.contents = contents;
    this.shapes = shapes;
    this.environment = environment;
  }

  statistics(column: number): ColumnStatistics {
    return this.contents.statistics(column);
  }

  /** With every column. `settleSystemScans` does better, since it sees the whole plan. */
  fragments(filter: FilterGroups | null): Promise<readonly MemoryFragment[]> {
    return this.complete(this.mayMatch(filter), [...this.columns.keys()], this.shapes);
  }

  /** Whether reading these columns takes opening files. */
  opensFiles(positions: readonly number[]): boolean {
    return this.contents.perColumn !== undefined || positions.some((position) => this.contents.isLate(position));
  }

  /** The rows that the filter does not rule out by what is known without opening a file. */
  mayMatch(filter: FilterGroups | null): readonly Row[] {
    return filter === null ? this.contents.rows : this.matching(filter);
  }

  /** A plan that is kept asks again with the same filters, but for those that hold its parameters. */
  private readonly matching = memoize((filter: FilterGroups) => this.evaluate(filter));

  private evaluate(filter: FilterGroups): readonly Row[] {
    const { contents } = this;
    const groups = filter.map((group) => group.filter(({ column }) => !contents.isLate(column)));
    if (groups.some((group) => group.length === 0)) return contents.rows;
    const named = this.byName(groups);
    if (named !== undefined) return named;
    const columns = this.columns.map(({ name, type }, id) => ({ name, type, id }));
    const predicate = filterGroupsToExpr(groups, (position) => reference(columns[position]));
    const matching: Row[] = [];
    withArena((arena) => {
      const conditions = new Compiler(columns, this.environment, arena).conditions(predicate);
      for (const { frame, rows, ordinal } of contents.fragments) {
        const mask = rowsPassing(conditions, decodeFrame(frame, arena).batch, arena);
        for (let row = 0; row < rows; row++) {
          if (mask === 0 || bitAt(mask, row)) matching.push(contents.rows[ordinal * BATCH_ROWS + row]);
        }
      }
    });
    return matching;
  }

  /** The usual filter, a name's equality, is answered by an index. */
  private byName(groups: FilterGroups): readonly Row[] | undefined {
    const [[condition, ...others], ...alternatives] = groups;
    const { name, type, fixed } = this.contents.columns[condition.column];
    if (others.length + alternatives.length > 0 || type.name !== "name" || fixed !== undefined) return undefined;
    return condition.op === "eq" && condition.value !== ""
      ? rowsAmong(this.contents.rows, name, [condition.value])
      : undefined;
  }

  /** Opens what the columns at `positions` need for these rows, and encodes those columns alone. */
  async complete(
    rows: readonly Row[],
    positions: readonly number[],
    shapes: Shapes,
    signal?: AbortSignal,
  ): Promise<readonly MemoryFragment[]> {
    const { contents } = this;
    const needs = [...this.needs(rows, positions)];
    await shapes.learn(needs, signal);
    const encode = (): MemoryFragment[] => this.encode(rows, positions, shapes);
    if (contents.live || rows.length <= CATALOG_ROWS_REENCODED_MAX) return encode();
    const sources: unknown[] = [contents, positions.join(), ...rows];
    for (const [relation] of needs) {
      if (relation.fact !== undefined) continue;
      const { columns, estimatedRows } = shapes.of(relation);
      sources.push(columns, estimatedRows);
    }
    return encodeOrReuse(sources, encode);
  }

  private encode(rows: readonly Row[], positions: readonly number[], shapes: Shapes): MemoryFragment[] {
    const entries = this.contents.perColumn ? entriesPerColumn(rows, shapes) : rows.map((row) => ({ row }));
    const columns = positions.map((position) => this.contents.columns[position]);
    return inChunks<Entry>(entries).map((chunk, ordinal) => {
      const cellsOf = (at: number): Cell[] => chunk.map(this.reader(columns[at].name, shapes));
      return encodeFragment(columns, chunk.length, cellsOf, ordinal);
    });
  }

  private *needs(rows: readonly Row[], positions: readonly number[]): Generator<[Class, Depth]> {
    const names = positions.filter((at) => this.contents.isLate(at)).map((at) => this.columns[at].name);
    for (const row of rows) {
      if (row[RELATION] !== undefined) yield [row[RELATION], "open"];
      for (const cell of names.map((name) => row[name])) {
        if (cell instanceof Deferred) for (const relation of cell.relations) yield [relation, cell.depth];
      }
    }
  }

  private reader(name: string, shapes: Shapes): (entry: Entry) => Cell {
    const ofAttribute = this.contents.perColumn?.[name];
    if (ofAttribute !== undefined) return ({ attribute }) => ofAttribute(attribute as Attribute);
    // The entries of one row are adjacent.
    let last: Row | undefined;
    let value: Cell;
    return ({ row }) => {
      if (row === last) return value;
      const cell = row[name];
      last = row;
      value = cell instanceof Deferred ? cell.compute(...cell.relations.map((relation) => shapes.of(relation))) : cell;
      return value;
    };
  }
}
