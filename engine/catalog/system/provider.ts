// How a system relation states its rows.
import type { Environment } from "../../environment.ts";
import type { Shape } from "../../formats/format.ts";
import type { Field } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import type { Activity } from "../activity.ts";
import type { ColumnNote } from "../description.ts";
import type { Class } from "./objects.ts";
import type { Snapshot } from "./snapshot.ts";

/** A list stands for an array, and a number serves for a bigint. Undefined is NULL. */
export type Cell = Value | undefined | readonly Value[];

/** `glance` learns a table's column names and rows. `open` learns its types too, which takes a pass over a CSV file. */
export type Depth = "glance" | "open";

/** A cell that files must be opened for. That happens only if a query reads its column, and may want its row. */
export class Deferred {
  readonly depth: Depth;
  readonly relations: readonly Class[];
  readonly compute: (...shapes: Shape[]) => Cell;

  constructor(depth: Depth, relations: readonly Class[], compute: Deferred["compute"]) {
    this.depth = depth;
    this.relations = relations;
    this.compute = compute;
  }
}

/** The key, in a row, of the relation whose columns the row is repeated for. */
export const RELATION = Symbol("relation");

/** By column name. A column that is left out is NULL or, if it may not be, zero, false or empty. */
export interface Row {
  readonly [column: string]: Cell | Deferred;
  readonly [RELATION]?: Class;
}

/** A column of a relation. */
export interface Attribute extends Field {
  readonly relation: Class;
  /** From 1. */
  readonly number: number;
  readonly note: ColumnNote | undefined;
}

export interface World {
  readonly snapshot: Snapshot;
  readonly environment: Environment;
  readonly activity: Activity;
}

export interface Provider {
  /** Unless `live`, they depend on the snapshot alone, and are kept as long as it is. */
  rows(world: World): readonly Row[];
  readonly live?: boolean;
  /** Makes each row stand for one row per column of its RELATION, with these cells added. */
  readonly perColumn?: Readonly<Record<string, (attribute: Attribute) => Cell>>;
}

/** By the relation's name. A relation without one is empty. */
export type Providers = Readonly<Record<string, Provider>>;

/** Does what `{ ...a, ...b }` does. V8 takes twenty times as long over a literal that starts with a spread. */
export function merged(...parts: (Row | undefined)[]): Row {
  return Object.assign({}, ...parts);
}

export function listed(rows: (snapshot: Snapshot) => readonly Row[]): Provider {
  return { rows: ({ snapshot }) => rows(snapshot) };
}

export function live(rows: Provider["rows"]): Provider {
  return { rows, live: true };
}

export function glanced(relation: Class, compute: (shape: Shape) => Cell): Deferred {
  return new Deferred("glance", [relation], compute);
}

/** 0 for a column that the file no longer has. */
export function columnNumber({ columns }: Shape, name: string): number {
  return columns.findIndex((column) => column.name === name) + 1;
}

export function columnNumbers(table: Class, names: readonly string[]): Deferred {
  return glanced(table, (shape) => names.map((name) => columnNumber(shape, name)));
}

export function classesOf(snapshot: Snapshot, ...kinds: Class["kind"][]): Class[] {
  return [...snapshot.classes.values()].filter(({ kind }) => kinds.includes(kind));
}
