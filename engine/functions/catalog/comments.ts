import { type Comment, localComments, sharedComments } from "../../catalog/system/comments.ts";
import { indexBy } from "../../catalog/system/facts.ts";
import { snapshotOf } from "../../catalog/system/shipment.ts";
import type { Snapshot } from "../../catalog/system/snapshot.ts";
import { memoize } from "../../memoize.ts";
import type { Entry } from "../entry.ts";
import { scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { NAMES, STABLE } from "./options.ts";

type Finder = (oid: number, catalog: string | undefined, context: CallContext) => string | null;

/** No two objects that can have comments have one OID. */
function finder(list: (snapshot: Snapshot) => readonly Comment[]): Finder {
  const byOid = memoize((snapshot: Snapshot) => indexBy(list(snapshot), ({ objoid }) => objoid));
  return (oid, catalog, { environment }) => {
    const snapshot = snapshotOf(environment);
    const comment = byOid(snapshot).get(oid);
    const isInCatalog = comment && (catalog === undefined || snapshot.classes.get(comment.classoid)?.name === catalog);
    return isInCatalog ? comment.description : null;
  };
}

const findLocal = finder(localComments);

function columnComment(oid: number, number: number, { environment }: CallContext): string | null {
  const relation = snapshotOf(environment).classes.get(oid);
  if (number === 0) return relation?.comment ?? null;
  const name = environment.catalog?.commentedColumns?.get(oid)?.[number - 1];
  return name === undefined ? null : (relation?.notes.get(name)?.comment ?? null);
}

export const COMMENT_FUNCTIONS: readonly Entry[] = [
  scalar("obj_description", ["oid"], "text", (oid, context) => findLocal(oid, undefined, context), NAMES),
  scalar("obj_description", ["oid", "name"], "text", findLocal, NAMES),
  scalar("shobj_description", ["oid", "name"], "text", finder(sharedComments), NAMES),
  scalar("col_description", ["oid", "int4"], "text", columnComment, { ...STABLE, catalog: "commentedColumns" }),
];
