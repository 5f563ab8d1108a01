// A segment lists some of a table's files, and never changes. docs/cloud.md has the format.

import * as v from "valibot";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { CLOUD_KEY_BYTES_MAX, NAME_BYTES_MAX } from "../../engine/limits.ts";
import { findObject, type ObjectStore } from "../../engine/storage/object-store.ts";
import { readRange } from "../../engine/storage/ranges.ts";
import { decodeUtf8, encodeUtf8 } from "../../engine/types/bytes.ts";
import { toHex } from "../../engine/types/string/bytea.ts";
import { parseJson, validate } from "../runtime/validate.ts";
import { OWN_ROOT, pushedKey } from "../storage/keys.ts";
import { written } from "./written-schema.ts";

export const SEGMENT_FORMAT = 1;

/** Hexadecimal digits of a SHA-256 digest. */
const ID_LENGTH = 32;

export const segmentId = v.pipe(v.string(), v.regex(new RegExp(`^[0-9a-f]{${ID_LENGTH}}$`), "not a segment's id"));

export const identifier = v.pipe(v.string(), v.nonEmpty(), v.maxBytes(NAME_BYTES_MAX), v.excludes("\0"));

const path = v.pipe(v.string(), v.maxBytes(CLOUD_KEY_BYTES_MAX), v.regex(/^(?!\/)/, "a path cannot start with /"));

export const folderPath = v.pipe(path, v.regex(/^$|\/$/, "a folder's path must end in /"));

export const listedFile = v.pipe(
  v.strictObject({
    key: v.pipe(path, v.nonEmpty()),
    size: v.pipe(v.number(), v.safeInteger(), v.minValue(0)),
    version: v.pipe(v.string(), v.regex(/^(sha256:[0-9a-f]{64}|[0-9a-f]{32}(-\d+)?)$/, "neither digest nor etag")),
  }),
  v.check((file) => pushedKey(file) !== undefined || !file.key.startsWith(OWN_ROOT), `${OWN_ROOT} is the tier's own`),
);

const segment = v.strictObject({
  format: v.literal(SEGMENT_FORMAT),
  schema: identifier,
  name: identifier,
  /** Served as a folder, with only `files` in it, this shows the segment's rows as `schema.name`. */
  root: folderPath,
  files: v.pipe(v.array(listedFile), v.readonly()),
  /** Columns that are declared to have one value in each fragment. */
  partitionBy: v.pipe(v.array(v.string()), v.readonly()),
  /** If the engine wrote the files, this describes them, and they are not looked at as a folder. */
  written: v.optional(written),
});

export type Segment = v.InferOutput<typeof segment>;

export function segmentKey(id: string): string {
  return `segments/${id}/segment.json`;
}

export async function idOfSegment(text: string): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", Uint8Array.from(encodeUtf8(text)));
  return toHex(new Uint8Array(digest)).slice(0, ID_LENGTH);
}

export function parseSegment(text: string): Segment {
  const json = parseJson("segment", text);
  if (v.is(v.object({ format: v.pipe(v.number(), v.gtValue(SEGMENT_FORMAT)) }), json)) {
    throw new SqlError(SqlState.featureNotSupported, "a segment was written by a newer release", {
      detail: `It has format version ${json.format}, and the cloud tier reads up to version ${SEGMENT_FORMAT}.`,
      hint: "Deploy the newer release.",
    });
  }
  return validate("segment", segment, json);
}

/** Undefined if it has been cleared away. `store` is the tier's own. */
export async function readSegment(store: ObjectStore, id: string): Promise<Segment | undefined> {
  const object = await findObject(store, segmentKey(id));
  if (object === undefined) return undefined;
  const text = decodeUtf8(await readRange(store, object, { start: 0, end: object.size }));
  if ((await idOfSegment(text)) === id) return parseSegment(text);
  throw new SqlError(SqlState.dataCorrupted, `store file "${object.key}" is damaged`, {
    detail: "Its checksum does not match.",
  });
}
