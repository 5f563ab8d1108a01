import { type DeclaredView, dependentsOf } from "../../catalog/declarations/dependencies.ts";
import { viewOf } from "../../catalog/declarations/view.ts";
import type { RelationName } from "../../catalog/description.ts";
import type { View } from "../../catalog/relation.ts";
import { TEMP_SCHEMA, TempTable } from "./table.ts";

export interface TempView extends View {
  readonly declaration: DeclaredView;
}

export type TempRelation = TempTable | TempView;

/** A session's temporary tables and views at one moment, by name. Never changed. */
export type TempSchema = ReadonlyMap<string, TempRelation>;

export function tempView(declaration: DeclaredView): TempView {
  return { ...viewOf(declaration), declaration };
}

export function withRelation(schema: TempSchema, relation: TempRelation): TempSchema {
  return new Map(schema).set(relation.name, relation);
}

export function tempViewsOf(schema: TempSchema): DeclaredView[] {
  return [...schema.values()].flatMap((relation) => (relation.kind === "view" ? [relation.declaration] : []));
}

/** The views that need any of `lost` go too. */
export function withoutTemporary(schema: TempSchema, lost: readonly RelationName[]): TempSchema {
  const all = [...lost, ...dependentsOf(lost, tempViewsOf(schema)).map(({ view }) => view)];
  const names = new Set(all.filter((each) => each.schema === TEMP_SCHEMA).map(({ name }) => name));
  return new Map([...schema].filter(([name]) => !names.has(name)));
}

export function tablesOf(schema: TempSchema): TempTable[] {
  return [...schema.values()].filter((relation) => relation.kind === "table");
}

/** Carries out each table's ON COMMIT. */
export function afterCommit(schema: TempSchema): TempSchema {
  return tablesOf(schema).reduce((rest, table) => {
    const { definition, contents } = table;
    if (definition.onCommit === "drop") return withoutTemporary(rest, [table]);
    return definition.onCommit === "delete" && contents.length > 0
      ? withRelation(rest, new TempTable(definition))
      : rest;
  }, schema);
}
