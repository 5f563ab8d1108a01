// The routes that take pushed files, and that show what else lies in the buckets.
// A body streams through to R2 and cannot be sent twice, so it is the client that repeats a failed one.
import * as v from "valibot";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { CLOUD_FILES_CHECKED_MAX, CLOUD_PARTS_MAX, CLOUD_READ_BYTES_MAX } from "../../engine/limits.ts";
import type { Listing, ObjectInfo } from "../../engine/storage/object-store.ts";
import { readRange } from "../../engine/storage/ranges.ts";
import { folderPath, listedFile } from "../catalog/segment.ts";
import type { UploadState } from "../master/uploads.ts";
import type { Upload } from "../protocol.ts";
import { callObject, masterObject } from "../runtime/calls.ts";
import { invalid, validate } from "../runtime/validate.ts";
import { Buckets, codeOf } from "../storage/buckets.ts";
import { digestOf, OWN_ROOT, PUSHED_ROOT, pushedKey } from "../storage/keys.ts";
import { openStore } from "../storage/open-store.ts";
import { R2Store } from "../storage/r2-store.ts";
import { body, type Call, count, parameters } from "./call.ts";

/** R2's codes for an upload that it does not know, and for parts that do not make a file. */
const LOST_UPLOAD_CODES = [10024, 10025, 10011, 10048];
const BAD_DIGEST = 10037;

/** The least part that R2 takes is 5 MiB. */
const PART_BYTES_MIN = 8 * 2 ** 20;

/** The file that the URL names, and the parameters of `more`. */
function fileOf<More extends v.ObjectEntries>(call: Call, more: More) {
  const given = parameters(call, v.strictObject({ key: v.string(), size: count, version: v.string(), ...more }));
  const { key, size, version } = given as ObjectInfo;
  return { ...given, file: validate("file", listedFile, { key, size, version }) };
}

function keyOf(file: ObjectInfo): string {
  const key = pushedKey(file);
  if (key === undefined) throw invalid("file", "the version of a pushed file is its digest");
  return key;
}

function partBytesOf({ size }: ObjectInfo): number {
  return Math.max(PART_BYTES_MIN, Math.ceil(size / CLOUD_PARTS_MAX));
}

function contentsOf({ request }: Call, bytes: number): ReadableStream | string {
  if (request.headers.get("content-length") !== String(bytes)) throw invalid("upload", `it must have ${bytes} bytes`);
  return request.body ?? "";
}

async function isStored(buckets: Buckets, file: ObjectInfo): Promise<boolean> {
  return (await buckets.head(PUSHED_ROOT + keyOf(file)))?.size === file.size;
}

/** For each of the files, whether it has been pushed. */
export async function checkFiles(call: Call): Promise<boolean[]> {
  const files = await body(call, v.pipe(v.array(listedFile), v.maxLength(CLOUD_FILES_CHECKED_MAX)));
  const buckets = new Buckets(call.env, call.meter);
  return Promise.all(files.map((file) => isStored(buckets, file)));
}

export async function putFile(call: Call): Promise<void> {
  const { file } = fileOf(call, {});
  const buckets = new Buckets(call.env, call.meter);
  const [key, contents] = [PUSHED_ROOT + keyOf(file), contentsOf(call, file.size)];
  const put = (): Promise<unknown> =>
    buckets
      .home(key)
      .put(key, contents, { sha256: digestOf(file) })
      .catch((error: unknown) => {
        throw codeOf(error) === BAD_DIGEST ? invalid("upload", "its digest does not match") : error;
      });
  await buckets.callOnce("classA", `write file "${file.key}"`, put);
}

export async function beginUpload(call: Call): Promise<Upload> {
  const { env, meter } = call;
  const { file } = fileOf(call, {});
  const [key, buckets] = [keyOf(file), new Buckets(env, meter)];
  const begin = async (): Promise<UploadState> => {
    const { uploadId } = await buckets.call("classA", `write file "${file.key}"`, () =>
      buckets.home(PUSHED_ROOT + key).createMultipartUpload(PUSHED_ROOT + key),
    );
    return callObject(meter, () => masterObject(env).beginUpload(key, uploadId));
  };
  const { parts } = (await callObject(meter, () => masterObject(env).findUpload(key))) ?? (await begin());
  return { partBytes: partBytesOf(file), parts: parts.map(({ partNumber }) => partNumber) };
}

/** One step of a file's upload. If R2 no longer has the upload, it is forgotten here too, and 40001 says to begin anew. */
async function continueUpload<T>(
  { env, meter }: Call,
  file: ObjectInfo,
  step: (upload: R2MultipartUpload, state: UploadState) => Promise<T>,
): Promise<T> {
  const [key, buckets] = [keyOf(file), new Buckets(env, meter)];
  const lost = new SqlError(SqlState.serializationFailure, `the upload of file "${file.key}" was lost`);
  const state = await callObject(meter, () => masterObject(env).findUpload(key));
  if (state === undefined) throw lost;
  const upload = buckets.home(PUSHED_ROOT + key).resumeMultipartUpload(PUSHED_ROOT + key, state.uploadId);
  return buckets.callOnce("classA", `write file "${file.key}"`, () =>
    step(upload, state).catch(async (error: unknown) => {
      if (!LOST_UPLOAD_CODES.includes(codeOf(error) ?? 0)) throw error;
      await callObject(meter, () => masterObject(env).endUpload(key));
      throw lost;
    }),
  );
}

export async function putPart(call: Call): Promise<void> {
  const { file, part } = fileOf(call, { part: count });
  const bytes = Math.min(partBytesOf(file), file.size - (part - 1) * partBytesOf(file));
  if (part < 1 || bytes <= 0) throw invalid("upload", `the file has no part ${part}`);
  const contents = contentsOf(call, bytes);
  await continueUpload(call, file, async (upload, { uploadId }) => {
    const { partNumber, etag } = await upload.uploadPart(part, contents);
    await callObject(call.meter, () => masterObject(call.env).addPart(keyOf(file), uploadId, { partNumber, etag }));
  });
}

/** Safe to repeat. */
export async function completeUpload(call: Call): Promise<void> {
  const { env, meter } = call;
  const { file } = fileOf(call, {});
  if (!(await isStored(new Buckets(env, meter), file))) {
    await continueUpload(call, file, async (upload, { parts }) => {
      if (parts.length < Math.ceil(file.size / partBytesOf(file))) throw invalid("upload", "some parts are missing");
      await upload.complete([...parts]);
    });
  }
  await callObject(meter, () => masterObject(env).endUpload(keyOf(file)));
}

/** One level of the buckets, without what is the tier's own. */
export async function listBucket(call: Call): Promise<Listing> {
  const { prefix, start } = parameters(call, v.strictObject({ prefix: folderPath, start: v.optional(v.string()) }));
  if (prefix.startsWith(OWN_ROOT)) throw invalid("parameters", `${OWN_ROOT} is the tier's own`);
  const listing = await new R2Store(new Buckets(call.env, call.meter)).list(prefix, undefined, start);
  return { ...listing, folders: listing.folders.filter((folder) => folder !== OWN_ROOT) };
}

export async function readBucket(call: Call): Promise<Response> {
  const { file, offset, length } = fileOf(call, {
    offset: count,
    length: v.pipe(count, v.maxValue(CLOUD_READ_BYTES_MAX)),
  });
  const store = openStore(call.env, call.meter);
  return new Response(await readRange(store, file, { start: offset, end: offset + length }));
}
