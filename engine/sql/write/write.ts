import type { Node, WithClause } from "libpg-query";
import { nodeAs, required } from "../ast.ts";
import { defineWith } from "../query/with.ts";
import type { Scope } from "../scope.ts";
import { bindDelete, bindUpdate } from "./change.ts";
import { bindInsert } from "./insert.ts";
import { bindMerge } from "./merge.ts";
import { newSlot, type Step, type WriteStep } from "./steps.ts";

export function bindWriteNode(node: Node, scope: Scope): WriteStep {
  const [statement]: { readonly withClause?: WithClause }[] = Object.values(node);
  defineWith(statement.withClause, scope);
  if ("InsertStmt" in node) return bindInsert(node.InsertStmt, scope);
  if ("UpdateStmt" in node) return bindUpdate(node.UpdateStmt, scope);
  if ("DeleteStmt" in node) return bindDelete(node.DeleteStmt, scope);
  return bindMerge(required(nodeAs(node, "MergeStmt")), scope);
}

function bindMain(node: Node, scope: Scope): Step {
  const select = nodeAs(node, "SelectStmt");
  if (select === undefined) return bindWriteNode(node, scope);
  const { plan, columns } = scope.statement.binders.query(select, scope, false);
  return { command: "SELECT", plan, columns, output: newSlot("result", columns) };
}

/** As in Postgres, the WITH items that nothing reads run after the main statement, the last of them first. */
export function bindSteps(node: Node, scope: Scope): { steps: Step[]; main: Step } {
  const items = new Map<Step, boolean>();
  scope.steps = items;
  const main = bindMain(node, scope);
  const all = [...items.keys()];
  const unread = all.filter((step) => !items.get(step) && step.command !== "SELECT");
  return { steps: [...all.filter((step) => items.get(step)), main, ...unread.reverse()], main };
}
