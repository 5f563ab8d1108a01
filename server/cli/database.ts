import { stat } from "node:fs/promises";
import { join, relative, resolve, sep } from "node:path";
import { DeclarationStore } from "../../engine/catalog/declarations/store.ts";
import { FolderCatalog } from "../../engine/catalog/folder.ts";
import { toSqlError } from "../../engine/errors.ts";
import type { Database } from "../../engine/session/session.ts";
import { hideFolder } from "../../engine/storage/hide-folder.ts";
import { DiskStore, followLinks } from "../host/disk-store.ts";
import { startHost } from "../host/node-host.ts";
import type { EngineOptions } from "./options.ts";

const DEFAULT_STORE = ".colonnade";

async function openStore(path: string): Promise<DeclarationStore> {
  if ((await stat(path).catch(() => undefined))?.isFile()) throw new Error(`the store "${path}" is not a folder`);
  const store = new DeclarationStore(new DiskStore(path, { secret: true }));
  await store.refresh().catch((error: unknown) => {
    const { message, detail, hint } = toSqlError(error).fields;
    throw new Error([`could not open the store "${path}": ${message}`, detail, hint].filter(Boolean).join("\n"));
  });
  return store;
}

/** Where the store lies as seen from the served folder. */
function storePrefix(folder: string, store: string): string {
  const path = relative(followLinks(resolve(folder)), followLinks(resolve(store)));
  if (path === "") throw new Error("the store cannot be the served folder itself");
  return `${path.replaceAll(sep, "/")}/`;
}

/** Runs `work` on the files of a folder, and then stops the threads. */
export async function withDatabase(
  folder: string,
  { threads, memory, store = join(folder, DEFAULT_STORE), readOnly, spillDir, spillLimit, workMemory }: EngineOptions,
  work: (database: Database) => Promise<void>,
): Promise<void> {
  const found = await stat(folder).catch(() => undefined);
  if (!found?.isDirectory()) throw new Error(`"${folder}" is not a folder`);
  const hidden = storePrefix(folder, store);
  const declarations = await openStore(store);
  const locations = { directory: resolve(folder), store: resolve(store) };
  const host = await startHost({ locations, threads, memoryBytes: memory, spillDir, spillLimit, workMemory });
  try {
    const catalog = new FolderCatalog(hideFolder(host.store, hidden));
    await work({ catalog, declarations, readOnly, runner: host.runner, budget: host.budget });
  } finally {
    await host.close();
  }
}
