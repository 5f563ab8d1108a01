// Declarations as the catalog shows them: without what lies dormant.

import { memoize } from "../../memoize.ts";
import type { Constraint, RelationDescription, RelationName } from "../description.ts";
import { isKey } from "../indexes.ts";
import { type Declarations, declaredKind, type RelationDeclaration } from "./declarations.ts";
import { definitionOf } from "./view.ts";

function keyOf({ schema, name }: RelationName): string {
  return `${schema}\0${name}`;
}

const describe = memoize(({ view, table, ...notes }: RelationDeclaration): RelationDescription => {
  if (view === undefined) return { ...notes, kind: notes.sequence ? "sequence" : "table", isOwn: table && true };
  const reads = new Map(view.sources.map(({ schema, name }) => [keyOf({ schema, name }), { schema, name }]));
  return { ...notes, kind: "view", definition: definitionOf(view), reads: [...reads.values()] };
});

/** A remote table comes with notes of its own, to which the local ones add. */
function withNotes(table: RelationDescription, notes: RelationDeclaration): RelationDescription {
  const joined = <Item extends { readonly name: string }>(own?: readonly Item[], local?: readonly Item[]) => {
    if (own === undefined || local === undefined) return own ?? local;
    const items = new Map(own.map((item) => [item.name, item]));
    for (const item of local) items.set(item.name, { ...items.get(item.name), ...item });
    return [...items.values()];
  };
  return {
    ...table,
    ...notes,
    columnNotes: joined(table.columnNotes, notes.columnNotes),
    constraints: joined(table.constraints, notes.constraints),
    indexes: joined(table.indexes, notes.indexes),
  };
}

/** The file tables with their notes, and the declared relations, each of which hides a file of its name. */
export function describeRelations(
  files: readonly RelationDescription[],
  declarations: Declarations,
): readonly RelationDescription[] {
  if (declarations.relations.length === 0) return files;
  const declared = new Map(declarations.relations.map((relation) => [keyOf(relation), relation]));
  const tables = files.filter(
    (table) => declaredKind(declared.get(keyOf(table)) ?? { schema: "", name: "" }) === undefined,
  );
  const own = declarations.relations.filter(declaredKind).map(describe);
  const present = new Set([...tables, ...own].map(keyOf));
  const taken = new Set(present);
  // A key's index shares the names of relations, and its own may have been taken while it was dormant.
  const isShown = (constraint: Constraint, schema: string): boolean => {
    if (constraint.kind === "foreign") return present.has(keyOf(constraint.references));
    const index = keyOf({ schema, name: constraint.name });
    return !isKey(constraint) || (!taken.has(index) && Boolean(taken.add(index)));
  };
  const noted = tables.map((table) => {
    const notes = declared.get(keyOf(table));
    const constraints = notes?.constraints?.filter((constraint) => isShown(constraint, table.schema));
    return notes === undefined ? table : withNotes(table, { ...notes, constraints });
  });
  return [...noted, ...own];
}
