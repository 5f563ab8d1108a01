import type { SequenceState } from "../catalog/activity.ts";
import { findDeclaration, isSequence, type SequenceBody } from "../catalog/declarations/declarations.ts";
import { type RelationName, TEMP_SCHEMA } from "../catalog/description.ts";
import type { SessionSequences } from "../environment.ts";
import { SqlError, SqlState } from "../errors.ts";
import { memoize } from "../memoize.ts";
import type { StatementContext } from "./command.ts";
import { checkLasting, denied, privilegesOf } from "./declare/access.ts";
import { accessOf, declarationsOf } from "./tables/own.ts";

/** The value that each sequence last gave a session, by its id, and which of them was drawn on last. */
export interface DrawnValues {
  readonly values: Map<string, bigint>;
  latest?: string;
}

/** `count` values, `increment` apart. */
interface Run {
  readonly first: bigint;
  readonly increment: bigint;
  readonly count: number;
}

const boundsOf = memoize(({ start, increment, min, max, cycle = false }: SequenceBody) => ({
  start: BigInt(start),
  increment: BigInt(increment),
  min: BigInt(min),
  max: BigInt(max),
  cycle,
}));

export function setCounter(
  schema: string,
  id: string,
  { last, called }: SequenceState,
  context: StatementContext,
): void {
  const counters = accessOf(schema, context).sequences;
  counters.set(id, last, called);
  context.transactions.commitAfter(counters.recorded(id));
}

/** Comes before a statement that may draw on a lasting sequence, since drawing cannot wait. */
export function openSequences({ transactions, readOnly }: StatementContext): Promise<void> | undefined {
  return !readOnly && transactions.declarations.relations.some(isSequence)
    ? transactions.tables.sequences.open()
    : undefined;
}

function notYetDefined(what: string): SqlError {
  return new SqlError(SqlState.objectNotInPrerequisiteState, `${what} is not yet defined in this session`);
}

/** The sequences as one statement may use them. */
export class Sequences implements SessionSequences {
  private readonly context: StatementContext;

  constructor(context: StatementContext) {
    this.context = context;
  }

  /** At least one value, and at most `wanted`. */
  take(name: RelationName, wanted: number): Run {
    const { context } = this;
    const sequence = this.find(name);
    const bounds = boundsOf(sequence);
    const { increment, min, max } = bounds;
    const counters = accessOf(name.schema, context).sequences;
    const { first, count } = counters.take(sequence.id, bounds, wanted);
    if (count === 0) {
      const [which, limit] = increment > 0n ? ["maximum", max] : ["minimum", min];
      const message = `nextval: reached ${which} value of sequence "${name.name}" (${limit})`;
      throw new SqlError(SqlState.sequenceGeneratorLimitExceeded, message);
    }
    context.drawn.values.set(sequence.id, first + BigInt(count - 1) * increment);
    context.drawn.latest = sequence.id;
    context.transactions.commitAfter(counters.recorded(sequence.id));
    return { first, increment, count };
  }

  cycles(name: RelationName): boolean {
    return boundsOf(this.find(name)).cycle;
  }

  nextDefault(name: RelationName): bigint {
    return this.take(name, 1).first;
  }

  next(name: RelationName): bigint {
    this.checkAllowed(name, ["USAGE", "UPDATE"]);
    if (name.schema !== TEMP_SCHEMA) checkLasting("nextval()", this.context);
    return this.nextDefault(name);
  }

  current(name: RelationName): bigint {
    this.checkAllowed(name, ["USAGE", "SELECT"]);
    const value = this.context.drawn.values.get(this.find(name).id);
    if (value === undefined) throw notYetDefined(`currval of sequence "${name.name}"`);
    return value;
  }

  last(): bigint {
    const { values, latest = "" } = this.context.drawn;
    const value = values.get(latest);
    if (value === undefined) throw notYetDefined("lastval");
    return value;
  }

  set(name: RelationName, value: bigint, called: boolean): void {
    this.checkAllowed(name, ["UPDATE"]);
    if (name.schema !== TEMP_SCHEMA) checkLasting("setval()", this.context);
    const sequence = this.find(name);
    const { min, max } = boundsOf(sequence);
    if (value < min || value > max) {
      const message = `setval: value ${value} is out of bounds for sequence "${name.name}" (${min}..${max})`;
      throw new SqlError(SqlState.numericValueOutOfRange, message);
    }
    setCounter(name.schema, sequence.id, { last: value, called }, this.context);
    if (called) this.context.drawn.values.set(sequence.id, value);
  }

  private find(name: RelationName): SequenceBody {
    const sequence = findDeclaration(declarationsOf(name.schema, this.context), name)?.sequence;
    if (sequence === undefined) throw new SqlError(SqlState.undefinedTable, `relation "${name.name}" does not exist`);
    return sequence;
  }

  private checkAllowed(name: RelationName, anyOf: readonly string[]): void {
    const privileges = privilegesOf(this.context);
    if (privileges.superuser) return;
    const declared = findDeclaration(declarationsOf(name.schema, this.context), name) ?? name;
    if (anyOf.some((privilege) => privileges.onRelation(privilege, declared))) return;
    throw denied(`permission denied for sequence ${name.name}`);
  }
}
