import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";

const CACHE = new URL("../.cache/bench/", import.meta.url);

/** A folder that `fill` makes the first time. One that was left half made is made again. */
export async function cachedFolder(name: string, fill: (folder: string) => void | Promise<void>): Promise<string> {
  const folder = fileURLToPath(new URL(name, CACHE));
  if (existsSync(folder)) return folder;
  const partial = `${folder}.partial`;
  rmSync(partial, { recursive: true, force: true });
  mkdirSync(partial, { recursive: true });
  await fill(partial);
  renameSync(partial, folder);
  return folder;
}
