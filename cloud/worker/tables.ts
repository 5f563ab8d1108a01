// The routes that list, describe and change tables.

import * as v from "valibot";
import { sameName } from "../../engine/catalog/declarations/declarations.ts";
import type { RelationName } from "../../engine/catalog/description.ts";
import { encodeUtf8 } from "../../engine/types/bytes.ts";
import { identifier, idOfSegment, parseSegment, segmentId, segmentKey } from "../catalog/segment.ts";
import { definition } from "../catalog/written-schema.ts";
import { type Commit, type TableList, type TableSummary, versionOf } from "../protocol.ts";
import { callObject, masterObject, queryObject } from "../runtime/calls.ts";
import { openOwnStore } from "../storage/open-store.ts";
import { body, bodyText, type Call, count, parameters } from "./call.ts";
import { mergeOf } from "./merge.ts";

const named = { schema: identifier, name: identifier };
const segments = v.pipe(v.array(segmentId), v.nonEmpty());

const commitSchema: v.GenericSchema<unknown, Commit> = v.strictObject({
  id: v.pipe(v.string(), v.uuid()),
  changes: v.array(
    v.variant("kind", [
      v.strictObject({
        kind: v.picklist(["create", "replace"]),
        ...named,
        segments,
        definition: v.optional(definition),
      }),
      v.strictObject({ kind: v.literal("append"), ...named, first: segmentId, segments }),
      v.strictObject({ kind: v.literal("drop"), ...named, first: segmentId }),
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

async function stage({ env, meter }: Call, text: string): Promise<string> {
  const id = await idOfSegment(text);
  await callObject(meter, () => masterObject(env).stage(id));
  await openOwnStore(env, meter).create(segmentKey(id), encodeUtf8(text));
  return id;
}

export async function stageSegment(call: Call): Promise<{ id: string }> {
  const text = await bodyText(call.request);
  parseSegment(text);
  return { id: await stage(call, text) };
}

function send({ env, meter }: Call, commit: Commit): Promise<number> {
  return callObject(meter, () => masterObject(env).commit(commit));
}

async function mergeSegments(call: Call, appended: readonly RelationName[]): Promise<void> {
  const { tables = [] } = await currentTables(call);
  for (const entry of tables.filter((table) => appended.some((name) => sameName(name, table)))) {
    const merge = await mergeOf(call, entry, (text) => stage(call, text));
    if (merge !== undefined) await send(call, { id: crypto.randomUUID(), changes: [merge] });
  }
}

/** Only what can be opened, and has the table's columns, is committed. So a bad push leaves the table as it was. */
export async function commitChanges(call: Call): Promise<{ commit: number }> {
  const commit = await body(call, commitSchema);
  for (const change of commit.changes) {
    const first = "first" in change ? [change.first] : [];
    if ("segments" in change) await summaryOf(call, versionOf({ segments: [...first, ...change.segments] }));
  }
  const number = await send(call, commit);
  const appended = commit.changes.filter(({ kind }) => kind === "append");
  // The commit stands whatever becomes of this, and a later one tries again.
  if (appended.length > 0) await mergeSegments(call, appended).catch(() => {});
  return { commit: number };
}
