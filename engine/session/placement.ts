// The queries that have to run on the session's own thread.

import type { Environment } from "../environment.ts";
import type { TaskRunner } from "../exec/task.ts";
import { LOCK_FUNCTIONS } from "../functions/general/advisory-locks.ts";
import { callsSequences } from "../functions/general/sequences.ts";
import { SET_CONFIG } from "../functions/general/settings.ts";
import { SIGNAL_FUNCTIONS } from "../functions/general/signals.ts";
import { isSeeded } from "../functions/number/random.ts";
import { type FunctionKey, keyOf } from "../functions/signature.ts";
import type { Expr } from "../plan/expr.ts";
import type { LogicalPlan } from "../plan/logical.ts";
import { expressionsOf, hasVolatile, someExpr, somePlan } from "../plan/walk.ts";
import type { StatementContext } from "./command.ts";
import { assign } from "./commands/set.ts";
import { Sequences } from "./sequences.ts";
import { signalBackend } from "./signal.ts";

const SESSION_BOUND: readonly FunctionKey[] = [
  "setseed(float8)",
  SET_CONFIG,
  ...[...SIGNAL_FUNCTIONS, ...LOCK_FUNCTIONS].map(keyOf),
];

export function callsAny(plan: LogicalPlan, test: (expr: Expr) => boolean): boolean {
  return somePlan(plan, (node) => expressionsOf(node).some((root) => someExpr(root, test)));
}

function isSessionBound(expr: Expr): boolean {
  return callsSequences(expr) || (expr.kind === "call" && SESSION_BOUND.includes(expr.function));
}

/** With what only the session's own thread has. */
export function localEnvironment(environment: Environment, context: StatementContext): Environment {
  const { transactions } = context;
  const local: Partial<Environment> = {
    signalBackend: (pid, signal) => signalBackend(pid, signal, environment.user, context),
    liveSettings: {
      values: () => transactions.settings.values,
      assign: (name, text, isLocal) => assign(name, text, isLocal, transactions),
    },
    locks: transactions.locks,
    sequences: new Sequences(context),
  };
  return Object.assign(local, environment);
}

/** Seeded random numbers, the settings, sequences, locks and the list of backends live there, so a plan that may use one stays. */
export function runnerFor(plan: LogicalPlan, environment: Environment, context: StatementContext): TaskRunner {
  const { runner } = context;
  if (!hasVolatile(plan) || !(isSeeded(environment) || callsAny(plan, isSessionBound))) return runner;
  const local = localEnvironment(environment, context);
  return {
    slots: 1,
    budget: runner.budget,
    spill: runner.spill,
    start: (_, task, inputs) => runner.start("inline", { ...task, environment: local }, inputs),
  };
}
