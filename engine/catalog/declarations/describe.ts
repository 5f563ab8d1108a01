// Declarations as the catalog shows them: without what lies dormant.
import type { Constraint, RelationDescription, RelationName } from "../description.ts";
import type { Declarations } from "./declarations.ts";
import { type DeclaredView, viewsOf } from "./dependencies.ts";
import { isKey } from "./edit.ts";
import { definitionOf } from "./view.ts";

function keyOf({ schema, name }: RelationName): string {
  return `${schema}\0${name}`;
}

export function describeView({ view, ...notes }: DeclaredView): RelationDescription {
  const reads = new Map(view.sources.map(({ schema, name }) => [keyOf({ schema, name }), { schema, name }]));
  return { ...notes, kind: "view", definition: definitionOf(view), reads: [...reads.values()] };
}

/** The file tables with their notes, and the views. A view hides a file of its name. */
export function describeRelations(
  files: readonly RelationDescription[],
  declarations: Declarations,
): readonly RelationDescription[] {
  if (declarations.relations.length === 0) return files;
  const declared = new Map(declarations.relations.map((relation) => [keyOf(relation), relation]));
  const tables = files.filter((table) => declared.get(keyOf(table))?.view === undefined);
  const tableNames = new Set(tables.map(keyOf));
  const views = viewsOf(declarations).map(describeView);
  const taken = new Set([...tableNames, ...views.map(keyOf)]);
  // A key's index shares the names of relations, and its own may have been taken while it was dormant.
  const isShown = (constraint: Constraint, schema: string): boolean => {
    if (constraint.kind === "foreign") return tableNames.has(keyOf(constraint.references));
    const index = keyOf({ schema, name: constraint.name });
    return !isKey(constraint) || (!taken.has(index) && Boolean(taken.add(index)));
  };
  const noted = tables.map((table) => {
    const notes = declared.get(keyOf(table));
    const constraints = notes?.constraints?.filter((constraint) => isShown(constraint, table.schema));
    return notes === undefined ? table : { kind: table.kind, ...notes, constraints };
  });
  return [...noted, ...views];
}
