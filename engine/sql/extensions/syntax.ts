// What the extensions add to Postgres's syntax trees.
import type { Alias, AlterTableStmt, JoinExpr, Node, SelectStmt } from "libpg-query";
import type { Location } from "../ast.ts";

/** Such as `15m`. */
export interface Span {
  readonly text: string;
  readonly location: Location;
}

export interface LatestOn {
  readonly time: Node;
  readonly keys: readonly Node[];
}

export interface SampleBy {
  readonly stride: Span;
  readonly from?: Node;
  readonly to?: Node;
  /** As expressions: `PREV` is a column's name here, and `PREV(price)` a call. */
  readonly fills: readonly Node[];
  readonly fromFirstRow: boolean;
  readonly zone?: Node;
  readonly offset?: Node;
}

export interface AsOfClause {
  /** LT JOIN. */
  readonly strict: boolean;
  /** The operands of ON, of which there are several in `ON (a, b)`. */
  readonly conditions: readonly Node[];
  readonly tolerance?: Span;
  readonly location: Location;
}

export interface PartitionCommand {
  readonly action: "drop" | "detach" | "attach" | "parquet" | "native";
  /** Either the string constants of LIST, or the condition of WHERE. */
  readonly names: readonly Node[];
  readonly where?: Node;
  /** Those of WITH, as expressions `name = value`. */
  readonly options: readonly Node[];
}

export type SeriesSelect = SelectStmt & { readonly latestOn?: LatestOn; readonly sampleBy?: SampleBy };

/** With `asOf` it is a left join that has no `quals`. */
export type SeriesJoin = JoinExpr & { readonly asOf?: AsOfClause };

/** With `partitions` it has no `cmds`. */
export type SeriesAlterTable = AlterTableStmt & { readonly partitions?: PartitionCommand };

/** An item of FROM, which `timestamp(name)` may follow. */
export interface Timed {
  readonly alias?: Alias;
  readonly timestamp?: { readonly name: string; readonly location: Location };
}
