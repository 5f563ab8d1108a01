import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";

/** The files that generate.py wrote, by path. */
export function warehouseFiles(): Record<string, Uint8Array> {
  return packedFiles(new URL("warehouse.json.gz", import.meta.url));
}

export function packedFiles(archive: URL): Record<string, Uint8Array> {
  const json = gunzipSync(readFileSync(archive)).toString();
  const packed = Object.entries<string>(JSON.parse(json));
  return Object.fromEntries(packed.map(([path, contents]) => [path, new Uint8Array(Buffer.from(contents, "base64"))]));
}

export function writeFiles(folder: string, files: Record<string, Uint8Array | string>): void {
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), contents);
  }
}
