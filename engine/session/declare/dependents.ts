// What goes, or stands in the way, when relations are dropped.
import { type Declarations, declaredKind, findDeclaration, sameName } from "../../catalog/declarations/declarations.ts";
import { dependentsOf, droppedWith, viewsOf, withoutRelations } from "../../catalog/declarations/dependencies.ts";
import { type RelationName, TEMP_SCHEMA } from "../../catalog/description.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import type { StatementContext } from "../command.ts";
import { declareIn } from "../tables/own.ts";
import { type Dependency, mention } from "./cascade.ts";
import { spellConstraint } from "./drop-constraint.ts";

/** The lasting declarations with the session's temporary relations. */
export function allRelations({ transactions: { declarations, temp } }: StatementContext): Declarations {
  return { ...declarations, relations: [...declarations.relations, ...temp.relations] };
}

/** What only CASCADE would drop together with `lost`. `gone` are known to be going too. */
export function dependenciesOn(
  lost: readonly RelationName[],
  declarations: Declarations,
  context: StatementContext,
  gone: readonly RelationName[] = lost,
): Dependency[] {
  const spell = (name: RelationName): string =>
    mention(declaredKind(findDeclaration(declarations, name) ?? name) ?? "table", name, context);
  const [roots, all] = [lost, gone].map((names) => droppedWith(declarations, names));
  const among = (names: readonly RelationName[]) => (name: RelationName) => names.some((each) => sameName(each, name));
  const parts = declarations.relations.flatMap((table) => {
    if (among(all)(table)) return [];
    const defaults = (table.columnNotes ?? []).flatMap(({ name, default: value }) =>
      (value?.sequences ?? [])
        .filter(among(roots))
        .map(
          (sequence): Dependency => [
            `default value for column ${quoteIdentifier(name)} of ${spell(table)}`,
            spell(sequence),
          ],
        ),
    );
    const keys = (table.constraints ?? []).flatMap((key): Dependency[] =>
      key.kind === "foreign" && among(roots)(key.references)
        ? [[spellConstraint({ table, name: key.name }, context), spell(key.references)]]
        : [],
    );
    return [...defaults, ...keys];
  });
  const others = viewsOf(declarations).filter((view) => !among(gone)(view));
  return [...parts, ...dependentsOf(lost, others).map(({ view, on }): Dependency => [spell(view), spell(on)])];
}

/** Drops them and all that depends on them. `check` is run on the lasting declarations, also when others have committed. */
export function removeRelations(
  lost: readonly RelationName[],
  context: StatementContext,
  check: (declarations: Declarations) => void = () => {},
): void {
  const all = droppedWith(allRelations(context), lost);
  declareIn(TEMP_SCHEMA, context, (temp) => (temp.relations.length > 0 ? withoutRelations(temp, all) : temp));
  const lasting = lost.filter(({ schema }) => schema !== TEMP_SCHEMA);
  if (lasting.length === 0) return;
  declareIn(lasting[0].schema, context, (declarations) => {
    check(declarations);
    return withoutRelations(declarations, lasting);
  });
}
