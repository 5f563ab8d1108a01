// pg_depend. As in Postgres, what is built in has no rows.

import { columnsUsed } from "../../indexes.ts";
import type { Class, ColumnDefault, TableConstraint } from "../objects.ts";
import { Oid } from "../oids.ts";
import { classesOf, columnNumber, glanced, listed, type Providers, type Row } from "../provider.ts";
import type { Snapshot } from "../snapshot.ts";
import { extensionMembers } from "./extensions.ts";

type Address = readonly [catalog: number, oid: number];

/** Normal, automatic or internal. */
type Strength = "n" | "a" | "i";

function depends([classid, objid]: Address, [refclassid, refobjid]: Address, deptype: Strength): Row {
  return { classid, objid, refclassid, refobjid, deptype };
}

function onColumn(dependent: Address, table: Class, column: string, strength: Strength): Row {
  const refobjsubid = glanced(table, (shape) => columnNumber(shape, column));
  return { ...depends(dependent, [Oid.pgClass, table.oid], strength), refobjsubid };
}

function ofRelation({ oid, schema, rowType, arrayType }: Class): Row[] {
  return [
    depends([Oid.pgType, arrayType], [Oid.pgType, rowType], "i"),
    depends([Oid.pgType, rowType], [Oid.pgClass, oid], "i"),
    depends([Oid.pgClass, oid], [Oid.pgNamespace, schema.oid], "n"),
  ];
}

function ofConstraint(constraint: TableConstraint): Row[] {
  const { oid, table, columns, index, target } = constraint;
  const self: Address = [Oid.pgConstraint, oid];
  const own = columns.map((column) => onColumn(self, table, column, "a"));
  if (index === undefined) return own;
  if (constraint.kind !== "foreign") return [...own, depends([Oid.pgClass, index.oid], self, "i")];
  const referred = constraint.references.columns.map((column) => onColumn(self, target as Class, column, "n"));
  return [...own, ...referred, depends(self, [Oid.pgClass, index.oid], "n")];
}

function ofIndex({ oid, indexed }: Class): Row[] {
  if (indexed === undefined || indexed.isKey) return [];
  return columnsUsed(indexed).map((column) => onColumn([Oid.pgClass, oid], indexed.table, column, "a"));
}

function ofSequence({ oid, schema, description }: Class): Row[] {
  const owner = description.sequence?.ownedBy;
  const table = owner && schema.classes.get(owner.table);
  const owned = table ? [onColumn([Oid.pgClass, oid], table, owner.column, owner.identity ? "i" : "a")] : [];
  return [depends([Oid.pgClass, oid], [Oid.pgNamespace, schema.oid], "n"), ...owned];
}

function ofDefault({ oid, table, column, expression }: ColumnDefault, snapshot: Snapshot): Row[] {
  const self: Address = [Oid.pgAttrdef, oid];
  const sequences = (expression.sequences ?? []).flatMap((name) => snapshot.findClass(name) ?? []);
  return [
    onColumn(self, table, column, table.notes.get(column)?.generated ? "i" : "a"),
    ...expression.columns.map((used) => onColumn(self, table, used, "n")),
    ...sequences.map((sequence) => depends(self, [Oid.pgClass, sequence.oid], "n")),
  ];
}

/** A view depends on whole relations here, where in Postgres it depends on their columns. */
function ofRule(rule: number, view: Class, snapshot: Snapshot): Row[] {
  const read = (view.description.reads ?? []).flatMap((name) => snapshot.findClass(name) ?? []);
  return [
    depends([Oid.pgRewrite, rule], [Oid.pgClass, view.oid], "i"),
    ...read.map(({ oid }) => depends([Oid.pgRewrite, rule], [Oid.pgClass, oid], "n")),
  ];
}

export const DEPENDENCIES: Providers = {
  pg_depend: listed((snapshot) => [
    ...classesOf(snapshot, "table", "view").flatMap((relation) => (relation.fact ? [] : ofRelation(relation))),
    ...[...snapshot.constraints.values()].flatMap(ofConstraint),
    ...classesOf(snapshot, "index").flatMap(ofIndex),
    ...classesOf(snapshot, "sequence").flatMap(ofSequence),
    ...extensionMembers(snapshot),
    ...snapshot.defaults.flatMap((each) => ofDefault(each, snapshot)),
    ...[...snapshot.rules].flatMap(([rule, view]) => ofRule(rule, view, snapshot)),
  ]),
};
