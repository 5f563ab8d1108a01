import type { SelectStmt } from "libpg-query";
import type { ErrorFields } from "../errors.ts";
import type { RemoteTable } from "../exec/remote.ts";
import type { Fragment, OpenedFile, ScanCounters, Shape } from "../formats/format.ts";
import type { AsOf } from "../formats/table-format.ts";
import type { ColumnStatistics, FilterGroups } from "../plan/filter-groups.ts";
import type { Enumeration, Field } from "../types/type.ts";
import type { ViewBody } from "./declarations/declarations.ts";
import type { Declared, RelationDescription, RelationKind } from "./description.ts";
import type { CatalogNeed } from "./system/shipment.ts";

/** One version of a table: a statement that holds it sees no later change. */
export interface Table {
  readonly kind: "table";
  readonly schema: string;
  readonly name: string;
  /** Hidden ones come last, and are left out of `*` and of the whole row. */
  readonly columns: readonly (Field & { readonly hidden?: boolean })[];
  /** Positions of the columns of an enforced primary key. */
  readonly primaryKey?: readonly number[];
  /** The position of the designated timestamp. Null where one could have been declared, and was not. */
  readonly timestamp?: number | null;
  readonly estimatedRows: number;
  /** A sequence reads as a table of one row. */
  readonly isSequence?: boolean;
  /** Certain to have no rows, so that the joins to it need not even be planned. */
  readonly isEmpty?: boolean;
  /** Set if another machine holds the rows. It is then never asked for fragments. */
  readonly remote?: RemoteTable;
  /** The position of a column in whose order the table's rows are to come, if its fragments do not give them so. */
  readonly sortBy?: number;
  /** Of a format that keeps snapshots. */
  readonly history?: TableHistory;
  readonly vectorIndexes?: readonly VectorIndex[];
  /** For each statement that reads it. */
  readonly notices?: readonly ErrorFields[];
  /** For estimates only. */
  statistics(column: number): ColumnStatistics;
  /** The fragments that may hold matching rows, in the table's order. What is skipped is added to `counters`. */
  fragments(filter: FilterGroups | null, counters: ScanCounters): Promise<readonly Fragment[]>;
  /** Of a table of files: each under the table's columns, in order, for a catalog that makes an index of them. */
  openFiles?(): AsyncIterable<OpenedFile> | Iterable<OpenedFile>;
}

/** Leave to search a column approximately. The scan derives the index's data. */
export interface VectorIndex {
  readonly name: string;
  /** Of a column of vectors, or of arrays that are cast to them. */
  readonly position: number;
  readonly operatorClass: string;
  readonly lists?: number;
}

export interface TableHistory {
  at(asOf: AsOf): Promise<Table>;
  /** A row for each snapshot. */
  list(): Promise<Table>;
}

export interface View {
  readonly kind: "view";
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly Field[];
  readonly query: SelectStmt;
  /** Absent for a built-in view, whose names and literals mean the same to everyone. */
  readonly body?: ViewBody;
}

export type Relation = Table | View;

export function kindOf(relation: Relation): RelationKind {
  return relation.kind === "table" && relation.isSequence ? "sequence" : relation.kind;
}

export function shownColumns(relation: Relation): readonly Field[] {
  return relation.kind === "view" ? relation.columns : relation.columns.filter(({ hidden }) => !hidden);
}

/** What the catalog's listings need of a table. It costs less to learn, and to keep, than the table does. */
export interface Glance {
  readonly bytes: number;
  /** Whether its columns' types are known only after a scan that has yet to be made. */
  readonly needsScan?: boolean;
  /** Where only a scan tells the columns' types, one is made if they are to be `typed`. Otherwise they may be text. */
  shape(typed: boolean): Promise<Shape>;
}

export interface Catalog {
  /** Rejects, naming the file, if the relation exists but cannot be read. */
  findRelation(schema: string, name: string): Promise<Relation | undefined>;
  /** Reads no more of any file than it must to tell tables from schemas. */
  listRelations(): Promise<readonly RelationDescription[]>;
  /** As if nothing were declared. Unlike the full list, it is not made anew after each declaration. */
  listUndeclared?(): Promise<readonly RelationDescription[]>;
  /** Absent where nothing can be declared. */
  declared?(): Promise<Declared>;
  /** A table of the partitions of an own table. Undefined for any other relation. */
  partitionsOf?(relation: Relation): Promise<Table> | undefined;
  /** In the first of `schemas` that has one of this name. */
  findEnumeration?(schemas: readonly string[], name: string): Enumeration | undefined;
  glance?(schema: string, name: string): Promise<Glance | undefined>;
  /** Of a statement's catalog: puts what is needed into the shipment of the statement's environment. */
  supply?(needs: readonly (CatalogNeed | undefined)[]): Promise<void> | undefined;
}
