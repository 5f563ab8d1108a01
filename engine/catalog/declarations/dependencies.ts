import type { RelationName } from "../description.ts";
import {
  type Declarations,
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
  /** Which of the lost relations it goes back to. */
  readonly root: RelationName;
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
  const visit = (on: RelationName, root: RelationName): void => {
    for (const view of unseen) {
      if (!view.view.sources.some((source) => sameName(source, on))) continue;
      unseen.delete(view);
      visit(view, root);
      found.push({ view, on, root });
    }
  };
  for (const name of lost) visit(name, name);
  return found.reverse();
}

export function withoutRelations(declarations: Declarations, lost: readonly RelationName[]): Declarations {
  const all = [...lost, ...dependentsOf(lost, viewsOf(declarations)).map(({ view }) => view)];
  const relations = declarations.relations.filter((relation) => !all.some((name) => sameName(name, relation)));
  return { ...declarations, relations };
}

/** Keeps the object where no source changes, so that what is cached about it still serves. */
export function mapSources(body: ViewBody, edit: (source: ViewSource) => ViewSource): ViewBody {
  const sources = body.sources.map(edit);
  return sources.every((source, i) => source === body.sources[i]) ? body : { ...body, sources };
}
