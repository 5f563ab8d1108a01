// From the keys of a mount to the paths of URLs.
import { SqlError, SqlState } from "../../engine/errors.ts";

/** As AWS's signatures spell it, which every server reads. */
export function escaped(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** A URL would resolve `.` and `..`, and some servers take a backslash for a slash. */
export function isPlainName(name: string): boolean {
  return name !== "" && !name.includes("/") && name.split("\\").every((part) => part !== "." && part !== "..");
}

/** `file` is the only key of a mount of one file. `shown` is how errors name the key. */
export function checkInside(key: string, file: string | undefined, shown: string): void {
  const isPlain = key === "" || key.replace(/\/$/, "").split("/").every(isPlainName);
  if (isPlain && (file === undefined || key === file)) return;
  throw new SqlError(SqlState.insufficientPrivilege, `path "${shown}" leads outside the mount`);
}

export function escapedPath(key: string): string {
  return key.split("/").map(escaped).join("/");
}

const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** Of XML or HTML. */
export function withoutEntities(text: string): string {
  return text.replace(/&(?:#(x[\da-f]{1,5}|\d{1,6})|(amp|lt|gt|quot|apos));/gi, (_, code?: string, name = "") =>
    code ? String.fromCodePoint(Number(code.replace(/^x/i, "0x"))) : ENTITIES[name.toLowerCase()],
  );
}
