import type { ColumnNote, Constraint, RelationName } from "../description.ts";
import {
  type Declarations,
  ownedSequences,
  type RelationDeclaration,
  sameName,
  type ViewBody,
  type ViewSource,
} from "./declarations.ts";

export interface DeclaredView extends RelationDeclaration {
  readonly view: ViewBody;
}

export interface Dependent {
  readonly view: DeclaredView;
  readonly on: RelationName;
}

export function isView(relation: RelationDeclaration): relation is DeclaredView {
  return relation.view !== undefined;
}

export function viewsOf({ relations }: Declarations): DeclaredView[] {
  return relations.filter(isView);
}

/** The other views that would break without `lost`, directly or not, in the order that Postgres reports them. */
export function dependentsOf(lost: readonly RelationName[], views: readonly DeclaredView[]): Dependent[] {
  const unseen = new Set(views.filter((view) => !lost.some((name) => sameName(name, view))).reverse());
  const found: Dependent[] = [];
  const visit = (on: RelationName): void => {
    for (const view of unseen) {
      if (!view.view.sources.some((source) => sameName(source, on))) continue;
      unseen.delete(view);
      visit(view);
      found.push({ view, on });
    }
  };
  for (const name of lost) visit(name);
  return found.reverse();
}

/** `lost`, the sequences that they own, and the views that need any of those. */
export function droppedWith(declarations: Declarations, lost: readonly RelationName[]): RelationName[] {
  const owned = [...lost, ...lost.flatMap((table) => ownedSequences(declarations, table))];
  return [...owned, ...dependentsOf(owned, viewsOf(declarations)).map(({ view }) => view)];
}

/** Also without what is dropped with them, and the foreign keys and defaults that name any of it. */
export function withoutRelations(declarations: Declarations, lost: readonly RelationName[]): Declarations {
  const all = droppedWith(declarations, lost);
  const isLost = (name: RelationName): boolean => all.some((each) => sameName(each, name));
  const refers = (key: Constraint): boolean => key.kind === "foreign" && isLost(key.references);
  const draws = (note: ColumnNote): boolean => note.default?.sequences?.some(isLost) ?? false;
  const relations = declarations.relations.flatMap((relation) => {
    const { constraints = [], columnNotes = [] } = relation;
    if (isLost(relation)) return [];
    if (!constraints.some(refers) && !columnNotes.some(draws)) return [relation];
    const notes = columnNotes.map((note) => (draws(note) ? { ...note, default: undefined } : note));
    return [{ ...relation, constraints: constraints.filter((key) => !refers(key)), columnNotes: notes }];
  });
  return { ...declarations, relations };
}

/** Keeps the object where no source changes, so that what is cached about it still serves. */
export function mapSources(body: ViewBody, edit: (source: ViewSource) => ViewSource): ViewBody {
  const sources = body.sources.map(edit);
  return sources.every((source, i) => source === body.sources[i]) ? body : { ...body, sources };
}
