import { existsSync, readdirSync } from "node:fs";
import { resolve } from "node:path";
import { writeBackup } from "../../engine/storage/log/backup.ts";
import { DiskDevice, isStoreEntry } from "../host/disk-device.ts";
import { DiskStore } from "../host/disk-store.ts";
import { storeFailure, storePathOf, withDatabase } from "./database.ts";
import type { EngineOptions } from "./options.ts";

/** Copies the store of `folder`, which a server may be writing, as it is at one moment. */
export async function backup(target: string, folder: string, options: EngineOptions): Promise<void> {
  const path = storePathOf(folder, options);
  if (!existsSync(path)) throw new Error(`there is no store at "${path}"`);
  if (existsSync(target) && !readdirSync(target).every(isStoreEntry)) {
    throw new Error(`"${target}" is neither empty nor an earlier backup`);
  }
  await withDatabase(
    folder,
    { ...options, threads: 1 },
    { isServer: false, warn: console.error },
    async ({ store }) => {
      const objects = new DiskStore(target, { secret: true });
      const device = new DiskDevice(resolve(target), objects);
      try {
        await device.lock();
        const { copiedFiles, copiedBytes, keptFiles } = await writeBackup(store.backupSource, objects);
        console.log(
          `Backed up to ${target}: ${copiedFiles} files copied (${copiedBytes} bytes), ${keptFiles} already there`,
        );
      } catch (error) {
        throw storeFailure("back up into", target, error);
      } finally {
        device.release();
      }
    },
  );
}
