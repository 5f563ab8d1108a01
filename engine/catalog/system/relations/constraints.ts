// Constraints, and the indexes that stand for keys.

import type { Shape } from "../../../formats/format.ts";
import { TEXT } from "../../../types/type.ts";
import type { ForeignKey, ReferentialAction } from "../../description.ts";
import { indexDefinition } from "../definitions.ts";
import { FACTS, type FactOf, typeFactsByName } from "../facts.ts";
import type { Class, TableConstraint } from "../objects.ts";
import { columnNumber, columnNumbers, Deferred, listed, type Providers, type Row } from "../provider.ts";
import { listRoutines } from "../routines.ts";
import { qualifiedName } from "../search.ts";
import type { Snapshot } from "../snapshot.ts";
import { typeFactOf } from "./types.ts";

const KINDS = { primary: "p", unique: "u", foreign: "f", check: "c", notNull: "n" };

const ACTIONS: Readonly<Record<ReferentialAction, string>> = {
  "NO ACTION": "a",
  RESTRICT: "r",
  CASCADE: "c",
  "SET NULL": "n",
  "SET DEFAULT": "d",
};

export function keysOf({ constraints }: Snapshot): TableConstraint[] {
  return [...constraints.values()].filter(({ kind }) => kind === "primary" || kind === "unique");
}

function typesOf(shape: Shape, names: readonly string[]): FactOf<"types">[] {
  return names.map((name) => typeFactOf(shape.columns[columnNumber(shape, name) - 1]?.type ?? TEXT));
}

/** The type whose operators serve this one. */
function comparedAs({ oid, typname, typcategory }: FactOf<"types">): number {
  const other = typname === "varchar" ? "text" : typcategory === "A" ? "anyarray" : "";
  return typeFactsByName().get(other)?.oid ?? oid;
}

function operatorClassOf(type: FactOf<"types">): number {
  const intype = comparedAs(type);
  return FACTS.operatorClasses().find(({ opcintype, opcdefault }) => opcdefault && opcintype === intype)?.oid ?? 0;
}

function equalityOf(left: FactOf<"types">, right: FactOf<"types">): number {
  const between = (a: number, b: number): number | undefined =>
    listRoutines().operators.find(
      ({ oprname, oprleft, oprright }) => oprname === "=" && oprleft === a && oprright === b,
    )?.oid;
  return between(comparedAs(left), comparedAs(right)) ?? between(comparedAs(left), comparedAs(left)) ?? 0;
}

function foreignKeyCells(key: ForeignKey, table: Class, target: Class): Row {
  const sides = { referring: [table, key.columns], referred: [target, key.references.columns] } as const;
  const operators = (left: keyof typeof sides, right: keyof typeof sides): Deferred =>
    new Deferred("open", [sides[left][0], sides[right][0]], (leftShape, rightShape) => {
      const rightTypes = typesOf(rightShape, sides[right][1]);
      return typesOf(leftShape, sides[left][1]).map((type, at) => equalityOf(type, rightTypes[at]));
    });
  return {
    convalidated: !key.notValid,
    confrelid: target.oid,
    confupdtype: ACTIONS[key.onUpdate ?? "NO ACTION"],
    confdeltype: ACTIONS[key.onDelete ?? "NO ACTION"],
    confmatchtype: key.matchFull ? "f" : "s",
    confkey: columnNumbers(target, key.references.columns),
    conpfeqop: operators("referred", "referring"),
    conppeqop: operators("referred", "referred"),
    conffeqop: operators("referring", "referring"),
  };
}

function constraintRow(constraint: TableConstraint): Row {
  const { oid, kind, name, table, columns, index, target } = constraint;
  return {
    oid,
    conname: name,
    connamespace: table.schema.oid,
    contype: KINDS[kind],
    conenforced: true,
    convalidated: true,
    conrelid: table.oid,
    conindid: index?.oid,
    confupdtype: " ",
    confdeltype: " ",
    confmatchtype: " ",
    conislocal: true,
    connoinherit: index !== undefined,
    conkey: columns.length > 0 ? columnNumbers(table, columns) : null,
    conbin: kind === "check" ? constraint.condition : null,
    ...(kind === "foreign" && foreignKeyCells(constraint, table, target as Class)),
  };
}

function indexRow(key: TableConstraint): Row {
  const { kind, table, columns, index } = key;
  const perType = (cell: (type: FactOf<"types">) => number): Deferred =>
    new Deferred("open", [table], (shape) => typesOf(shape, columns).map(cell));
  return {
    indexrelid: index?.oid,
    indrelid: table.oid,
    indnatts: columns.length,
    indnkeyatts: columns.length,
    indisunique: true,
    indnullsnotdistinct: kind === "unique" && key.nullsNotDistinct,
    indisprimary: kind === "primary",
    indimmediate: true,
    indisvalid: true,
    indisready: true,
    indislive: true,
    indkey: columnNumbers(table, columns),
    indcollation: perType(({ typcollation }) => typcollation),
    indclass: perType(operatorClassOf),
    indoption: columns.map(() => 0),
  };
}

export const CONSTRAINTS: Providers = {
  pg_constraint: listed(({ constraints }) => Array.from(constraints.values(), constraintRow)),
  pg_index: listed((snapshot) => keysOf(snapshot).map(indexRow)),
  pg_indexes: listed((snapshot) =>
    keysOf(snapshot).map((key) => ({
      schemaname: key.table.schema.name,
      tablename: key.table.name,
      indexname: key.name,
      indexdef: indexDefinition(key, qualifiedName),
    })),
  ),
};
