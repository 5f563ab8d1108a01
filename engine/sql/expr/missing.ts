// The errors for names that were not found, with Postgres's guesses at what was meant.

import { type SqlError, SqlState } from "../../errors.ts";
import type { Location } from "../ast.ts";
import { type Advice, errorAt } from "../error.ts";
import type { RangeItem, Visible } from "../namespace.ts";
import { quotingHint } from "../quoting-hint.ts";
import type { Scope } from "../scope.ts";

/** The most edits between a misspelled name and a suggestion. */
const DISTANCE_MAX = 3;

const UNREACHABLE = "cannot be referenced from this part of the query";

function editDistance(a: string, b: string): number {
  const letters = [...b];
  let row = Array.from({ length: letters.length + 1 }, (_, i) => i);
  for (const letter of a) {
    const next = [row[0] + 1];
    for (const [i, other] of letters.entries()) {
      next.push(Math.min(next[i] + 1, row[i + 1] + 1, row[i] + Number(letter !== other)));
    }
    row = next;
  }
  return row[letters.length];
}

function allItems(scope: Scope): RangeItem[] {
  return scope.levels().flatMap((level) => level.items);
}

function isVisible(item: RangeItem, scope: Scope, test: (entry: Visible, level: Scope) => boolean): boolean {
  return scope.levels().some((level) => level.namespace.some((entry) => entry.item === item && test(entry, level)));
}

function needsLateral(item: RangeItem, scope: Scope): boolean {
  return isVisible(item, scope, (entry, level) => entry.lateral === "allowed" && !level.lateral);
}

function unreachableItem(name: string, location: Location, advice: Advice): SqlError {
  const message = `invalid reference to FROM-clause entry for table "${name}"`;
  return errorAt(location, SqlState.undefinedTable, message, advice);
}

export function missingItem(name: string, scope: Scope, location: Location): SqlError {
  const item = allItems(scope).find((each) => each.name === name || each.relation?.name === name);
  if (item === undefined) {
    return errorAt(location, SqlState.undefinedTable, `missing FROM-clause entry for table "${name}"`);
  }
  if (
    item.name !== name &&
    isVisible(item, scope, (entry, level) => entry.byName && (!entry.lateral || level.lateral))
  ) {
    return unreachableItem(name, location, { hint: `Perhaps you meant to reference the table alias "${item.name}".` });
  }
  return unreachableItem(name, location, {
    detail: `There is an entry for table "${item.name}", but it ${UNREACHABLE}.`,
    hint: needsLateral(item, scope) ? "To reference that table, you must mark this subquery with LATERAL." : undefined,
  });
}

function adviseOnUnreachable(holders: readonly RangeItem[], qualified: boolean, name: string, scope: Scope): Advice {
  const [item] = holders;
  if (holders.length > 1) {
    const detail = `There are columns named "${name}", but they are in tables that ${UNREACHABLE}.`;
    return { detail, hint: qualified ? undefined : "Try using a table-qualified name." };
  }
  const detail = `There is a column named "${name}" in table "${item.name}", but it ${UNREACHABLE}.`;
  if (needsLateral(item, scope)) {
    return { detail, hint: "To reference that column, you must mark this subquery with LATERAL." };
  }
  const needsQualifier = !qualified && isVisible(item, scope, (entry) => entry.byName && !entry.byColumn);
  return {
    detail,
    hint: needsQualifier ? "To reference that column, you must use a table-qualified name." : undefined,
  };
}

function adviseOnSpelling(items: readonly RangeItem[], table: string | undefined, name: string): Advice {
  const guesses = items.flatMap((item) => {
    const penalty = table === undefined ? 0 : editDistance(table, item.name);
    return item.columns.flatMap((column) => {
      const edits = editDistance(column.name, name);
      const isClose = edits <= name.length / 2 && edits + penalty <= DISTANCE_MAX;
      return isClose ? [{ spelled: `the column "${item.name}.${column.name}"`, distance: edits + penalty }] : [];
    });
  });
  const least = Math.min(...guesses.map(({ distance }) => distance));
  const best = guesses.filter(({ distance }) => distance === least).map(({ spelled }) => spelled);
  return best.length === 1 || best.length === 2 ? { hint: `Perhaps you meant to reference ${best.join(" or ")}.` } : {};
}

/** Files often have capitals and spaces in their column names, which SQL takes only in quotes. */
function adviseOnCase(items: readonly RangeItem[], name: string): Advice | undefined {
  const hint = quotingHint(
    name,
    items.flatMap((item) => item.columns.map((column) => column.name)),
  );
  return hint === undefined ? undefined : { hint };
}

export function missingColumn(table: string | undefined, name: string, scope: Scope, location: Location): SqlError {
  const items = allItems(scope).filter((item) => !item.isJoin);
  const named = items.filter((item) => table === undefined || item.name === table);
  const holders = named.filter((item) => item.columns.some((column) => column.name === name));
  const advice =
    holders.length > 0
      ? adviseOnUnreachable(holders, table !== undefined, name, scope)
      : (adviseOnCase(named, name) ?? adviseOnSpelling(items, table, name));
  const spelled = table === undefined ? `"${name}"` : `${table}.${name}`;
  return errorAt(location, SqlState.undefinedColumn, `column ${spelled} does not exist`, advice);
}
