// Turns the tree of a draft into the tree of what the user wrote.
import type { Alias, Node } from "libpg-query";
import { namesOf, nodeAs } from "../ast.ts";
import type { Draft } from "./draft.ts";

/** The fields in which a draft puts markers. */
interface Holder {
  groupClause?: Node[];
  quals?: Node;
  cmds?: Node[];
  alias?: Alias;
}

const LOCATION = /^(?!stmt_)\w*(location|list_start|list_end)$/;

/** Whether the node was a marker. */
function liftCall(holder: Holder, node: Node | undefined, { lifts }: Draft): boolean {
  const call = nodeAs(node, "FuncCall");
  const lift = lifts.get(namesOf(call?.funcname).join());
  return lift !== undefined && Boolean(Object.assign(holder, lift(call?.args ?? [])));
}

/** The marker is the whole alias, or the last of its columns. */
function liftAlias(holder: Holder, { aliasname = "", colnames = [] }: Alias, { lifts }: Draft): void {
  const lift = lifts.get(namesOf(colnames).at(-1) ?? aliasname);
  if (lift === undefined) return;
  const alias = colnames.length === 0 ? undefined : { aliasname, colnames: colnames.slice(0, -1) };
  Object.assign(holder, lift([]), { alias });
}

function liftFields(holder: Holder, draft: Draft): void {
  const { groupClause, quals, cmds, alias } = holder;
  if (groupClause) {
    const keys = groupClause.filter((key) => !liftCall(holder, key, draft));
    holder.groupClause = keys.length > 0 ? keys : undefined;
  }
  if (liftCall(holder, quals, draft)) holder.quals = undefined;
  if (liftCall(holder, nodeAs(cmds?.[0], "AlterTableCmd")?.def, draft)) holder.cmds = undefined;
  if (alias) liftAlias(holder, alias, draft);
}

/** In place. It loops, as trees can be deep. */
export function liftTree(root: object, draft: Draft): void {
  const parts = [root as Record<string, unknown>];
  for (const part of parts) {
    for (const [key, value] of Object.entries(part)) {
      if (typeof value === "object" && value !== null) parts.push(value as Record<string, unknown>);
      else if (typeof value === "number" && value >= 0 && LOCATION.test(key)) part[key] = draft.locate(value);
    }
  }
  for (const part of parts) liftFields(part, draft);
}
