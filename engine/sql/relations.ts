// Finds the relations that a statement names before it is bound, so that binding itself never waits.

import type { InsertStmt, RangeFunction, RangeVar, TypeName, WithClause } from "libpg-query";
import { findSource, type ViewSource } from "../catalog/declarations/declarations.ts";
import type { Relation, Table, View } from "../catalog/relation.ts";
import { type CatalogNeed, needsOfType } from "../catalog/system/shipment.ts";
import { SqlState } from "../errors.ts";
import { findType } from "../types/registry.ts";
import type { Enumeration } from "../types/type.ts";
import { type Location, listOf, namesOf, required } from "./ast.ts";
import { needOfNode } from "./catalog-needs.ts";
import type { BindContext } from "./context.ts";
import { errorAt } from "./error.ts";
import { type CalledTable, callLocation, callTableFunction } from "./from/table-function.ts";
import { quotingHint } from "./quoting-hint.ts";
import { findRelation } from "./search-path.ts";
import type { TargetTable } from "./write/target.ts";

/** Parts of a tree that name no relation to read. */
const SKIPPED = new Set(["A_Const", "ColumnRef", "String", "lockingClause", "intoClause", "withClause"]);

const WRITES = new Set(["InsertStmt", "UpdateStmt", "DeleteStmt", "MergeStmt"]);

type Pending = readonly [tree: object, hidden: readonly string[]];

function cteBodies({ ctes, recursive }: WithClause, hidden: readonly string[]): [Pending[], readonly string[]] {
  const definitions = listOf(ctes, "CommonTableExpr");
  const all = [...hidden, ...definitions.map(({ ctename = "" }) => ctename)];
  return [definitions.map((cte, i) => [cte, recursive ? all : all.slice(0, hidden.length + i)]), all];
}

/** A table's name also names the type of its rows. */
function rowTypeRelation({ names }: TypeName): RangeVar[] {
  const [relname, schemaname] = namesOf(names).reverse();
  return schemaname === "pg_catalog" || findType(relname) ? [] : [{ schemaname, relname }];
}

/** The relations that `root` names, but for those that a WITH inside it defines. It loops, as trees can be deep. */
export function freeRelations(root: object, visit?: (key: string, part: object) => void): RangeVar[] {
  const found: RangeVar[] = [];
  const pending: Pending[] = [[root, []]];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const tree = next[0] as Record<string, unknown>;
    let hidden = next[1];
    if (tree.withClause) {
      const [bodies, all] = cteBodies(tree.withClause, hidden);
      pending.push(...bodies);
      hidden = all;
    }
    for (const key in tree) {
      const part = tree[key];
      if (typeof part !== "object" || part === null || SKIPPED.has(key)) continue;
      visit?.(key, part);
      if (key === "typeName") found.push(...rowTypeRelation(part));
      else if (key !== "RangeVar") pending.push([part, hidden]);
      else if ("schemaname" in part || !hidden.includes((part as RangeVar).relname ?? "")) found.push(part);
    }
  }
  return found;
}

/** The functions in every FROM of `root`, in the order of the text. */
export function rangeFunctions(root: object): RangeFunction[] {
  const found: RangeFunction[] = [];
  freeRelations(root, (key, part) => key === "RangeFunction" && found.push(part));
  return found.sort((a, b) => callLocation(a) - callLocation(b));
}

function keyOf({ schemaname = "", relname }: RangeVar): string {
  return `${schemaname}\0${relname}`;
}

function nameOf({ schema, name }: ViewSource): RangeVar {
  return { schemaname: schema, relname: name };
}

export class Relations {
  /** The views being expanded, outermost first. */
  readonly views: View[] = [];
  /** Those that the user needs the right to read. A lasting view reads with the rights of its owner. */
  readonly reads = new Map<Relation, Location>();
  /** The functions in FROM that stand for a table. */
  readonly called = new Map<RangeFunction, CalledTable>();
  private readonly provenKeys = new Map<Table, readonly number[]>();
  private readonly found = new Map<string, Relation | undefined>();
  private readonly targets = new Map<Relation, TargetTable>();
  private readonly hints = new Map<string, string>();
  private readonly context: BindContext;

  constructor(context: BindContext) {
    this.context = context;
  }

  /** Fetches what `tree` names, and what the views among those name. */
  async fetch(tree: object, view?: View): Promise<void> {
    const body = view?.body;
    const fetches: Promise<void>[] = [];
    const needs: (CatalogNeed | undefined)[] = [];
    const changed = new Map<RangeVar, string>();
    const written = freeRelations(tree, (key, part) => {
      needs.push(needOfNode(key, part));
      if (key === "RangeFunction") fetches.push(this.fetchCalled(part, view));
      if (WRITES.has(key)) changed.set(required((part as InsertStmt).relation), key.replace("Stmt", "").toUpperCase());
    });
    for (const name of body?.sources.map(nameOf) ?? [...written, ...changed.keys()]) {
      if (this.found.has(keyOf(name))) continue;
      this.found.set(keyOf(name), undefined);
      fetches.push(this.fetchOne(name));
    }
    await Promise.all([...fetches, this.context.catalog.supply?.(needs)]);
    for (const [name, command] of changed) {
      const relation = this.get(name);
      this.targets.set(relation, required(await this.context.writeTarget?.(relation, command)));
    }
  }

  /** Of a table that the statement changes. */
  targetOf(table: Table): TargetTable {
    return required(this.targets.get(table));
  }

  private async fetchCalled(range: RangeFunction, view: View | undefined): Promise<void> {
    const called = await callTableFunction(range, this.context, view !== undefined && view.schema !== "pg_temp");
    if (called === undefined) return;
    const pinned = view?.body?.calls?.[rangeFunctions(view.query).indexOf(range)];
    this.called.set(range, { ...called, pinned: pinned ?? undefined });
  }

  private async fetchOne(name: RangeVar): Promise<void> {
    const relation = (await findRelation(name, this.context)) ?? (await this.findListed(name));
    this.found.set(keyOf(name), relation);
    if (relation?.kind === "view") await this.fetch(relation.query, relation);
    if (relation !== undefined)
      return this.context.catalog.supply?.(relation.columns.flatMap(({ type }) => needsOfType(type)));
  }

  /** A listing can tell a remote catalog of a schema that it did not know. Failing that, it may yield a hint. */
  private async findListed(name: RangeVar): Promise<Relation | undefined> {
    const { relname = "" } = name;
    const all = await this.context.catalog.listRelations();
    const hint = quotingHint(
      relname,
      all.map((each) => each.name),
    );
    if (hint !== undefined) this.hints.set(keyOf(name), hint);
    return all.some((each) => each.name === relname) ? findRelation(name, this.context) : undefined;
  }

  /** Notes that the statement reads it. */
  noteRead(relation: Relation, location: Location): void {
    if (this.views.every(({ schema }) => schema === "pg_temp"))
      this.reads.set(relation, this.views.length === 0 ? location : undefined);
  }

  all(): Relation[] {
    const called = Array.from(this.called.values(), ({ table }) => table);
    return [...new Set([...this.found.values(), ...called])].filter((relation) => relation !== undefined);
  }

  find(name: RangeVar): Relation | undefined {
    const source = this.sourceOf(name);
    return this.found.get(keyOf(source ? nameOf(source) : name));
  }

  findEnumeration(schema: string | undefined, name: string): Enumeration | undefined {
    const { searchPath } = this.views.at(-1)?.body?.madeIn ?? this.context.environment;
    return this.context.catalog.findEnumeration?.(schema === undefined ? searchPath : [schema], name);
  }

  /** What the name stood for when the view that is being expanded was made. */
  sourceOf(name: RangeVar): ViewSource | undefined {
    const body = this.views.at(-1)?.body;
    return body && findSource(body, name);
  }

  /** Positions of columns that are known to be a primary key. */
  primaryKey(relation: Relation): readonly number[] | undefined {
    return relation.kind === "table" ? (relation.primaryKey ?? this.provenKeys.get(relation)) : undefined;
  }

  /** Checks the tables' declared primary keys against their rows. Returns whether any holds. */
  async proveKeys(): Promise<boolean> {
    for (const table of this.all().filter((relation) => relation.kind === "table")) {
      const key = await this.context.provenKey?.(table);
      const positions = key?.map((name) => table.columns.findIndex((column) => column.name === name));
      if (positions) this.provenKeys.set(table, positions);
    }
    return this.provenKeys.size > 0;
  }

  get(name: RangeVar): Relation {
    const source = this.sourceOf(name);
    const { catalogname, schemaname, relname, location } = source ? nameOf(source) : name;
    const spelled = schemaname === undefined ? relname : `${schemaname}.${relname}`;
    if (catalogname !== undefined && catalogname !== this.context.environment.database) {
      const message = `cross-database references are not implemented: "${catalogname}.${spelled}"`;
      throw errorAt(location, SqlState.featureNotSupported, message);
    }
    const relation = this.find(name);
    if (relation !== undefined) return relation;
    const hint = this.hints.get(keyOf(name));
    const detail = source && `View "${this.views.at(-1)?.name}" reads it.`;
    throw errorAt(location, SqlState.undefinedTable, `relation "${spelled}" does not exist`, { detail, hint });
  }
}
