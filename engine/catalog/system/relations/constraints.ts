// Constraints and indexes.

import type { Shape } from "../../../formats/format.ts";
import { TEXT } from "../../../types/type.ts";
import type { ForeignKey, ReferentialAction } from "../../description.ts";
import { indexDefinition } from "../definitions.ts";
import { FACTS, type FactOf, typeFactsByName } from "../facts.ts";
import type { Class, Index, TableConstraint } from "../objects.ts";
import {
  classesOf,
  columnNumber,
  columnNumbers,
  Deferred,
  glanced,
  listed,
  type Providers,
  type Row,
} from "../provider.ts";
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

function typesOf(shape: Shape, names: readonly string[]): FactOf<"types">[] {
  return names.map((name) => typeFactOf(shape.columns[columnNumber(shape, name) - 1]?.type ?? TEXT));
}

/** The type whose operators serve this one. */
function comparedAs({ oid, typname, typcategory }: FactOf<"types">): number {
  const other =
    typname === "varchar" ? "text" : typcategory === "A" ? "anyarray" : typcategory === "E" ? "anyenum" : "";
  return typeFactsByName().get(other)?.oid ?? oid;
}

function operatorClassOf(type: FactOf<"types">, name: string | undefined): number {
  const intype = comparedAs(type);
  const classes = FACTS.operatorClasses();
  const named = classes.find(({ opcname }) => opcname === name);
  return (named ?? classes.find(({ opcintype, opcdefault }) => opcdefault && opcintype === intype))?.oid ?? 0;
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
    conenforced: !key.notEnforced,
    condeferrable: key.deferrable !== undefined,
    condeferred: key.deferrable === "deferred",
    confdelsetcols: key.setColumns && columnNumbers(table, key.setColumns),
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
    convalidated: !(kind === "check" && constraint.notValid),
    conrelid: table.oid,
    conindid: index?.oid,
    confupdtype: " ",
    confdeltype: " ",
    confmatchtype: " ",
    conislocal: true,
    connoinherit: index !== undefined,
    conkey: columns.length > 0 ? columnNumbers(table, columns) : null,
    conbin: kind === "check" ? constraint.condition.sql : null,
    ...(kind === "foreign" && foreignKeyCells(constraint, table, target as Class)),
  };
}

function indexRow({ oid, indexed }: Index): Row {
  const { table, parts, included = [], unique, primary, nullsNotDistinct, predicate } = indexed;
  const perPart = (cell: (type: FactOf<"types">, at: number) => number): Deferred =>
    new Deferred("open", [table], (shape) =>
      parts.map(({ column = "", type }, at) => cell(type ? typeFactOf(type) : typesOf(shape, [column])[0], at)),
    );
  const columns = [...parts.map(({ column }) => column), ...included];
  const expressions = parts.flatMap(({ expression }) => expression?.sql ?? []);
  return {
    indexrelid: oid,
    indrelid: table.oid,
    indnatts: columns.length,
    indnkeyatts: parts.length,
    indisunique: unique,
    indnullsnotdistinct: nullsNotDistinct,
    indisprimary: primary,
    indimmediate: true,
    indisvalid: true,
    indisready: true,
    indislive: true,
    indkey: glanced(table, (shape) => columns.map((name) => (name === undefined ? 0 : columnNumber(shape, name)))),
    indcollation: perPart(({ typcollation }) => typcollation),
    indclass: perPart((type, at) => operatorClassOf(type, parts[at].operatorClass)),
    indoption: parts.map(({ descending = false, nullsFirst = false }) => Number(descending) + 2 * Number(nullsFirst)),
    indexprs: expressions.length > 0 ? expressions.join(", ") : null,
    indpred: predicate?.sql,
  };
}

function allIndexes(snapshot: Snapshot): Index[] {
  return classesOf(snapshot, "table").flatMap(({ indexes }) => indexes);
}

export const CONSTRAINTS: Providers = {
  pg_constraint: listed(({ constraints }) => Array.from(constraints.values(), constraintRow)),
  pg_index: listed((snapshot) => allIndexes(snapshot).map(indexRow)),
  pg_indexes: listed((snapshot) =>
    allIndexes(snapshot).map(({ schema, name, indexed }) => ({
      schemaname: schema.name,
      tablename: indexed.table.name,
      indexname: name,
      indexdef: indexDefinition(indexed, false, qualifiedName),
    })),
  ),
};
