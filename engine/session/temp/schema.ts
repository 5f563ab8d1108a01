import type { View } from "../../catalog/relation.ts";
import { TempTable } from "./table.ts";

export interface TempView extends View {
  /** The temporary tables and views that its query names. */
  readonly dependencies: readonly string[];
}

export type TempRelation = TempTable | TempView;

/** A session's temporary tables and views at one moment, by name. Never changed. */
export type TempSchema = ReadonlyMap<string, TempRelation>;

export function withRelation(schema: TempSchema, relation: TempRelation): TempSchema {
  return new Map(schema).set(relation.name, relation);
}

export interface Dependent {
  readonly view: TempView;
  readonly on: TempRelation;
}

/** The other views that would break without `relations`, directly or not. */
export function dependentsOf(schema: TempSchema, relations: readonly TempRelation[]): Dependent[] {
  const lost = new Set(relations);
  const dependents: Dependent[] = [];
  for (const on of lost) {
    for (const view of schema.values()) {
      if (view.kind !== "view" || lost.has(view) || !view.dependencies.includes(on.name)) continue;
      lost.add(view);
      dependents.push({ view, on });
    }
  }
  return dependents;
}

/** Their dependents go too. */
export function withoutRelations(schema: TempSchema, relations: readonly TempRelation[]): TempSchema {
  const lost = new Set([...relations, ...dependentsOf(schema, relations).map(({ view }) => view)]);
  return new Map([...schema].filter(([, relation]) => !lost.has(relation)));
}

export function tablesOf(schema: TempSchema): TempTable[] {
  return [...schema.values()].filter((relation) => relation.kind === "table");
}

/** Carries out each table's ON COMMIT. */
export function afterCommit(schema: TempSchema): TempSchema {
  return tablesOf(schema).reduce((rest, table) => {
    const { definition, contents } = table;
    if (definition.onCommit === "drop") return withoutRelations(rest, [table]);
    return definition.onCommit === "delete" && contents.length > 0
      ? withRelation(rest, new TempTable(definition))
      : rest;
  }, schema);
}
