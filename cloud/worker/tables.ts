// The routes that list, describe and change tables.
import * as v from "valibot";
import { encodeUtf8 } from "../../engine/types/bytes.ts";
import { identifier, idOfSegment, parseSegment, segmentId, segmentKey } from "../catalog/segment.ts";
import { type Commit, type TableList, type TableSummary, versionOf } from "../protocol.ts";
import { callObject, masterObject, queryObject } from "../runtime/calls.ts";
import { openOwnStore } from "../storage/open-store.ts";
import { body, bodyText, type Call, count, parameters } from "./call.ts";

const named = { schema: identifier, name: identifier };
const segments = v.pipe(v.array(segmentId), v.nonEmpty());

const commitSchema: v.GenericSchema<unknown, Commit> = v.strictObject({
  id: v.pipe(v.string(), v.uuid()),
  changes: v.array(
    v.variant("kind", [
      v.strictObject({ kind: v.literal("replace"), ...named, segments }),
      v.strictObject({ kind: v.literal("drop"), ...named }),
    ]),
  ),
});

export function currentTables({ env, meter }: Call, known = -1): Promise<TableList> {
  return callObject(meter, () => masterObject(env).tables(known));
}

function summaryOf({ env, meter, region }: Call, version: string): Promise<TableSummary> {
  return callObject(meter, () => queryObject(env, region).describe(version, region));
}

export function listTables(call: Call): Promise<TableList> {
  return currentTables(call, parameters(call, v.strictObject({ known: v.optional(count) })).known);
}

export async function describeTable(call: Call): Promise<TableSummary> {
  return summaryOf(call, versionOf(await body(call, v.strictObject({ segments }))));
}

export async function stageSegment({ request, env, meter }: Call): Promise<{ id: string }> {
  const text = await bodyText(request);
  parseSegment(text);
  const id = await idOfSegment(text);
  await callObject(meter, () => masterObject(env).stage(id));
  await openOwnStore(env, meter).create(segmentKey(id), encodeUtf8(text));
  return { id };
}

/** Only what can be opened is committed, so a bad push leaves the table as it was. */
export async function commitChanges(call: Call): Promise<{ commit: number }> {
  const commit = await body(call, commitSchema);
  for (const change of commit.changes) if ("segments" in change) await summaryOf(call, versionOf(change));
  return { commit: await callObject(call.meter, () => masterObject(call.env).commit(commit)) };
}
