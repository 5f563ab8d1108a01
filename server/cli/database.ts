import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { FolderCatalog } from "../../engine/catalog/folder.ts";
import type { Database } from "../../engine/session/session.ts";
import { startHost } from "../host/node-host.ts";
import type { EngineOptions } from "./options.ts";

/** Runs `work` on the files of a folder, and then stops the threads. */
export async function withDatabase(
  folder: string,
  { threads, memory }: EngineOptions,
  work: (database: Database) => Promise<void>,
): Promise<void> {
  const found = await stat(folder).catch(() => undefined);
  if (!found?.isDirectory()) throw new Error(`"${folder}" is not a folder`);
  const host = await startHost({ directory: resolve(folder), threads, memoryBytes: memory });
  try {
    await work({ catalog: new FolderCatalog(host.store), runner: host.runner, budget: host.budget });
  } finally {
    await host.close();
  }
}
