// The binder's state: one Statement, and a Scope for each level of query in it.
import type { Node, SelectStmt, SubLink, WindowDef } from "libpg-query";
import type { Environment } from "../environment.ts";
import { SqlError, SqlState } from "../errors.ts";
import { EXPRESSIONS_MAX, NESTING_MAX, QUERY_NESTING } from "../limits.ts";
import { ColumnFactory } from "../plan/build.ts";
import type { AggregateCall, Column, ColumnId, Expr, SetCall, SortKey, WindowCall, WindowFrame } from "../plan/expr.ts";
import type { Output, With } from "../plan/logical.ts";
import { type Location, locationOf, required } from "./ast.ts";
import type { BindContext } from "./context.ts";
import type { Origin, Query, RangeItem, Visible } from "./namespace.ts";
import { Parameters } from "./parameters.ts";
import type { Relations } from "./relations.ts";
import type { Step, WriteStep } from "./write/steps.ts";

/** The part of a query being bound, as error messages name it. */
export type Clause =
  | "SELECT"
  | "FROM"
  | "JOIN conditions"
  | "functions in FROM"
  | "WHERE"
  | "GROUP BY"
  | "HAVING"
  | "FILTER"
  | "window definitions"
  | `window ${"ROWS" | "RANGE" | "GROUPS"}`
  | "ORDER BY"
  | "DISTINCT ON"
  | "partition conditions"
  | "LATEST ON"
  | "SAMPLE BY"
  | "LIMIT"
  | "OFFSET"
  | "VALUES"
  | "the one row of an INSERT"
  | "UPDATE"
  | "RETURNING"
  | "MERGE WHEN conditions"
  | "check constraints"
  | "column generation expressions"
  | "index expressions"
  | "index predicates"
  | "transform expressions"
  | "DEFAULT expressions"
  | "COPY FROM WHERE conditions"
  | "EXECUTE parameters";

/** A reference or call that limits where the expression around it may stand. */
export interface Use {
  readonly kind: "column" | "aggregate" | "grouping" | "window" | "set";
  /** The level that it belongs to, which for the first three may be an outer one. */
  readonly scope: Scope;
  readonly location: Location;
  readonly item?: RangeItem;
}

/** A column of an item in FROM. */
export interface InputColumn {
  readonly scope: Scope;
  readonly item: RangeItem;
  readonly name: string;
  readonly origin?: Origin;
}

/** A call that a plan node computes. The expression that it was written in refers to `column`. */
export interface Computed<Call> {
  readonly column: Column;
  readonly call: Call;
}

export interface WindowSpecification {
  readonly partition: readonly Expr[];
  readonly order: readonly SortKey[];
  readonly frame: WindowFrame;
}

/** Reads a WITH query from the scope `reader`. */
export type CteReader = (reader: Scope, location: Location) => Query;

/** Expressions and queries hold each other. Their binders meet here, so that neither module imports the other. */
export interface Binders {
  expression(node: Node, scope: Scope): Expr;
  /** With `keepUntyped`, a bare literal in the select list is left for the caller to type. */
  query(select: SelectStmt, scope: Scope, keepUntyped: boolean): Query;
  write(node: Node, scope: Scope): WriteStep;
}

function checkSize(expressions: number): void {
  if (expressions <= EXPRESSIONS_MAX) return;
  throw new SqlError(SqlState.programLimitExceeded, "statement is too large", {
    detail: `A statement can have ${EXPRESSIONS_MAX} expressions.`,
  });
}

export class Statement {
  readonly binders: Binders;
  /** Inside a view, that of its making. */
  environment: Environment;
  readonly relations: Relations;
  readonly parameters: Parameters;
  readonly columns = new ColumnFactory();
  readonly inputs = new Map<ColumnId, InputColumn>();
  /** The syntax that each expression was bound from. */
  readonly sources = new Map<Expr, Node>();
  /** The name of each scalar subquery's column. */
  readonly subqueryNames = new Map<SubLink, string>();
  /** In the order of binding, so that a slice tells what one expression uses. */
  readonly uses: Use[] = [];
  /** The columns that a view knew and its files no longer have, each with the error for using it. */
  readonly lostColumns = new Map<ColumnId, SqlError>();
  private sharedPlans = 0;
  private expressions = 0;
  private readonly sizes = new Map<Expr, number>();
  private nesting = 0;

  constructor(context: BindContext, relations: Relations, binders: Binders) {
    this.binders = binders;
    this.environment = context.environment;
    this.relations = relations;
    this.parameters = new Parameters(context.parameterTypes);
  }

  /** For a With or Recursive node. */
  newSharedId(): number {
    return this.sharedPlans++;
  }

  descend(levels = 1): void {
    this.nesting += levels;
    if (this.nesting > NESTING_MAX) {
      throw new SqlError(SqlState.statementTooComplex, "stack depth limit exceeded", {
        detail: `Expressions can be nested ${NESTING_MAX} levels deep, and a query counts as ${QUERY_NESTING}.`,
      });
    }
    checkSize(++this.expressions);
  }

  /** BETWEEN, CASE and others repeat an operand, so nesting them doubles what later stages walk. */
  measure(expr: Expr): number {
    if (expr.args.length === 0) return 1;
    let size = this.sizes.get(expr);
    if (size === undefined) {
      size = expr.args.reduce((sum, arg) => sum + this.measure(arg), 1);
      checkSize(size);
      this.sizes.set(expr, size);
    }
    return size;
  }

  ascend(levels = 1): void {
    this.nesting -= levels;
  }
}

export class Scope {
  readonly statement: Statement;
  readonly parent: Scope | undefined;
  readonly depth: number;
  clause: Clause = "SELECT";
  namespace: readonly Visible[] = [];
  /** Whether what is being bound in FROM may see the items before it. */
  lateral = false;
  /** Names the construct being bound, if a recursive query may not read itself inside it. */
  barrier: string | undefined;
  /** Every item of this level, visible or not. */
  readonly items: RangeItem[] = [];
  readonly ctes = new Map<string, CteReader>();
  /** The nodes that compute those of them that are not steps. */
  readonly shared: Omit<With, "input">[] = [];
  /** Only at the top of a statement that writes: its WITH items that run by themselves, and whether each is read. */
  steps: Map<Step, boolean> | undefined;
  /** In MERGE's RETURNING, what merge_action() stands for. */
  mergeAction: Column | undefined;
  /** The names of a plain WITH that are defined later than what is being bound. */
  laterCtes: readonly string[] = [];
  namedWindows: readonly WindowDef[] = [];
  /** The designated timestamp of FROM. */
  time: Expr | undefined;
  readonly aggregates: Computed<AggregateCall>[] = [];
  /** The arguments of each GROUPING(). */
  readonly groupings: Computed<Pick<Expr, "args">>[] = [];
  /** Expressions inside aggregates that must nonetheless have one value for a group. */
  readonly groupedValues: Expr[] = [];
  readonly windows: Computed<WindowCall & WindowSpecification>[] = [];
  readonly setCalls: Computed<SetCall>[] = [];
  /** Volatile operands that a construct reads several times, each computed once for a row of FROM. */
  readonly pinned: Output[] = [];

  constructor(statement: Statement, parent?: Scope) {
    this.statement = statement;
    this.parent = parent;
    this.depth = parent === undefined ? 0 : parent.depth + 1;
  }

  /** This level and those around it, innermost first. */
  levels(): Scope[] {
    const levels: Scope[] = [];
    for (let level: Scope | undefined = this; level !== undefined; level = level.parent) levels.push(level);
    return levels;
  }

  bind(node: Node | undefined): Expr {
    const { statement } = this;
    statement.descend();
    const expr = statement.binders.expression(required(node), this);
    statement.ascend();
    statement.measure(expr);
    statement.sources.set(expr, required(node));
    return expr;
  }

  bindAll(nodes: readonly Node[] | undefined): Expr[] {
    return (nodes ?? []).map((node) => this.bind(node));
  }

  /** Binds a query one level down. */
  bindQuery(select: SelectStmt | undefined, keepUntyped = false): Query {
    const { statement } = this;
    statement.descend(QUERY_NESTING);
    const query = statement.binders.query(required(select), new Scope(statement, this), keepUntyped);
    statement.ascend(QUERY_NESTING);
    return query;
  }

  within<T>(clause: Clause, bind: () => T): T {
    const outer = this.clause;
    this.clause = clause;
    const bound = bind();
    this.clause = outer;
    return bound;
  }

  behind<T>(barrier: string | undefined, bind: () => T): T {
    const outer = this.barrier;
    this.barrier = barrier ?? outer;
    const bound = bind();
    this.barrier = outer;
    return bound;
  }

  /** Binds something, and tells what it uses of this level and those around it. */
  tracking<T>(bind: () => T): [bound: T, uses: Use[]] {
    const { uses } = this.statement;
    const start = uses.length;
    const bound = bind();
    return [bound, uses.slice(start).filter((use) => use.scope.depth <= this.depth)];
  }

  use(kind: Use["kind"], location: Location, item?: RangeItem): void {
    this.statement.uses.push({ kind, scope: this, location, item });
  }

  /** Has errors about `expr` point at where `original` was written. */
  locatedAs<E extends Expr>(expr: E, original: Expr | undefined): E {
    const source = original && this.statement.sources.get(original);
    if (source !== undefined) this.statement.sources.set(expr, source);
    return expr;
  }

  locate(expr: Expr | undefined): Location {
    if (expr === undefined) return undefined;
    const source = this.statement.sources.get(expr);
    return source === undefined ? this.locate(expr.args[0]) : locationOf(source);
  }
}
