import { CLOUD_COMMIT_MEMORY_MS } from "../../engine/limits.ts";
import type { Segment } from "../catalog/segment.ts";
import type { Change, Commit } from "../protocol.ts";
import type { Connection } from "./connection.ts";

/** Stores a segment, and holds its files in place until it is committed. */
export async function stage(connection: Connection, segment: Segment): Promise<string> {
  return (await connection.post<{ id: string }>("segments", segment)).id;
}

/** It is repeated only for as long as the tier is sure to know it again. */
export async function commit(connection: Connection, changes: readonly Change[]): Promise<void> {
  await connection.post(
    "commit",
    { id: crypto.randomUUID(), changes } satisfies Commit,
    AbortSignal.timeout(CLOUD_COMMIT_MEMORY_MS / 2),
  );
}
