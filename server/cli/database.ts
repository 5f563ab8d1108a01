import { stat } from "node:fs/promises";
import { join, relative, resolve, sep } from "node:path";
import type { Folder } from "../../cloud/client/publish.ts";
import { FolderCatalog } from "../../engine/catalog/folder.ts";
import { Paths } from "../../engine/catalog/paths/paths.ts";
import { SqlState, toSqlError } from "../../engine/errors.ts";
import type { Database } from "../../engine/session/session.ts";
import { hideFolder } from "../../engine/storage/hide-folder.ts";
import { keyIn } from "../../engine/storage/places.ts";
import { Store } from "../../engine/storage/tables/store.ts";
import { DiskDevice } from "../host/disk-device.ts";
import { followLinks } from "../host/disk-store.ts";
import { type Host, startHost } from "../host/node-host.ts";
import { isUrl, parseMounts, parseSource, type Source } from "../mounts/spec.ts";
import type { EngineOptions } from "./options.ts";

const DEFAULT_STORE = ".colonnade";

/** How a command uses the store. */
export interface StoreUse {
  /** A server keeps all other writers out for as long as it runs; any other command, only from its first write. */
  readonly isServer: boolean;
  /** Hears of background work that failed. */
  readonly warn: (error: unknown) => void;
}

/** An error with all that a person at the command line needs. */
export function storeFailure(action: string, path: string, error: unknown): Error {
  const { message, detail, hint } = toSqlError(error).fields;
  return new Error([`could not ${action} the store "${path}": ${message}`, detail, hint].filter(Boolean).join("\n"));
}

export function storePathOf(folder: string, { store }: Pick<EngineOptions, "store">): string {
  return store ?? join(isUrl(folder) ? "." : folder, DEFAULT_STORE);
}

async function openStore(device: DiskDevice, host: Host, options: EngineOptions, use: StoreUse): Promise<Store> {
  const holds = use.isServer && device.exists;
  if (!holds) device.protect();
  else {
    // A store that cannot be written to can still be read.
    await device.lock().catch((error: unknown) => {
      if (toSqlError(error).code === SqlState.objectInUse) throw error;
    });
  }
  const store = await Store.open(device, { runner: host.runner, memoryBytes: options.memory, warn: use.warn });
  if (holds && !options.readOnly) await store.own().catch(use.warn);
  return store;
}

/** Where the store lies as seen from the served folder. */
function storePrefix(folder: string, store: string): string {
  const path = relative(followLinks(resolve(folder)), followLinks(resolve(store)));
  if (path === "") throw new Error("the store cannot be the served folder itself");
  return `${path.replaceAll(sep, "/")}/`;
}

function foldersOf(source: Source | undefined): string[] {
  return source?.kind === "disk" ? [resolve(source.path), followLinks(resolve(source.path))] : [];
}

function parseServed(folder: string): Source {
  try {
    return parseSource(folder, process.env);
  } catch (error) {
    throw new Error(`could not serve the folder: ${(error as Error).message}`);
  }
}

async function checkFolder(source: Source | undefined, asGiven?: string): Promise<void> {
  if (source?.kind !== "disk" || (await stat(source.path).catch(() => undefined))?.isDirectory()) return;
  throw new Error(`"${asGiven ?? source.path}" is not a folder`);
}

export interface OpenDatabase {
  readonly database: Database;
  readonly files: Folder;
  /** Closes the store, and stops the threads. */
  close(): Promise<void>;
}

export async function openDatabase(folder: string, options: EngineOptions, use: StoreUse): Promise<OpenDatabase> {
  const { threads, memory, readOnly, spillDir, spillLimit, workMemory, cloud } = options;
  const path = storePathOf(folder, options);
  const [served, mounts] = [parseServed(folder), parseMounts(options.mount ?? [], process.env)];
  await checkFolder(served, folder);
  for (const { source } of mounts) await checkFolder(source);
  const hidden = served.kind === "disk" ? storePrefix(served.path, path) : undefined;
  if ((await stat(path).catch(() => undefined))?.isFile()) throw new Error(`the store "${path}" is not a folder`);
  const locations = { served, store: resolve(path), mounts };
  const host = await startHost({ locations, threads, memoryBytes: memory, spillDir, spillLimit, workMemory });
  const device = new DiskDevice(locations.store, host.store);
  const release = (): Promise<void> => {
    device.release();
    return host.close();
  };
  try {
    const store = await openStore(device, host, options, use).catch((error: unknown) => {
      throw storeFailure("open", path, error);
    });
    const visible = hidden === undefined ? host.store : hideFolder(host.store, hidden);
    const files = new FolderCatalog(visible, undefined, undefined, { isRemote: served.kind !== "disk" });
    const local =
      mounts.length === 0 ? files : (await import("../mounts/catalog.ts")).withMounts(files, served, mounts, visible);
    const tier = cloud && (await import("./cloud-connection.ts"));
    const tables = tier
      ? tier.withCloud(local, host.store, tier.connectToCloud(cloud, options.cloudToken), use.warn)
      : { catalog: local };
    const paths = new Paths(visible, files.tables, [
      { root: "", folders: foldersOf(served) },
      ...mounts.map(({ name, source }) => ({ name, root: keyIn(`mount:${name}`, ""), folders: foldersOf(source) })),
    ]);
    const database = { ...tables, paths, store, readOnly, runner: host.runner, budget: host.budget };
    const close = (): Promise<void> => store.close().finally(release);
    return { database, files: { store: visible, root: "", catalog: files }, close };
  } catch (error) {
    await release();
    throw error;
  }
}

export async function withDatabase(
  folder: string,
  options: EngineOptions,
  use: StoreUse,
  work: (database: Database, files: Folder) => Promise<void>,
): Promise<void> {
  const { database, files, close } = await openDatabase(folder, options, use);
  await work(database, files).finally(close);
}
