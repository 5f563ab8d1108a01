// Range requests, whose answers are held against the version that was asked for.
import { SqlError, SqlState } from "../../engine/errors.ts";
import { isWrittenOnce, type ObjectInfo, objectChanged, readPastEnd } from "../../engine/storage/object-store.ts";
import { type Reply, Transient } from "./requests.ts";

export const RANGE_NOT_SATISFIABLE = 416;
const PARTIAL_CONTENT = 206;

export function rangeHeader(offset: number, length: number): Record<string, string> {
  return { range: `bytes=${offset}-${offset + length - 1}` };
}

/** Of the whole object. Undefined if the server does not say. */
export function sizeIn({ statusCode, headers }: Reply): number | undefined {
  const isWhole = statusCode !== PARTIAL_CONTENT && statusCode !== RANGE_NOT_SATISFIABLE;
  const digits = isWhole ? headers["content-length"] : /\/(\d+)$/.exec(headers["content-range"] ?? "")?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Whether the status says that the object is no longer what was listed. */
export function isGone({ statusCode }: Reply, { version }: ObjectInfo): boolean {
  return !isWrittenOnce(version) && [404, 412, RANGE_NOT_SATISFIABLE].includes(statusCode);
}

/** A server may ignore the range and send the whole object, whose start is then skipped. */
export async function receiveRange(
  reply: Reply,
  object: ObjectInfo,
  isSameVersion: boolean,
  offset: number,
  into: Uint8Array,
): Promise<void> {
  const size = sizeIn(reply);
  const isUnchanged = isSameVersion && (size ?? object.size) === object.size;
  if (!isUnchanged && !isWrittenOnce(object.version)) throw objectChanged(object.key);
  if (reply.statusCode === RANGE_NOT_SATISFIABLE || offset + into.length > (size ?? Infinity))
    throw readPastEnd(object.key);
  const isPartial = reply.statusCode === PARTIAL_CONTENT;
  let position = isPartial ? Number(/^bytes (\d+)-/.exec(reply.headers["content-range"] ?? "")?.[1]) : 0;
  if (!(position <= offset)) {
    throw new SqlError(SqlState.ioError, `could not read file "${object.key}": the server sent another range`);
  }
  const end = offset + into.length;
  for await (const chunk of reply as AsyncIterable<Uint8Array>) {
    const wanted = chunk.subarray(Math.max(0, offset - position), Math.max(0, end - position));
    if (wanted.length > 0) into.set(wanted, Math.max(0, position - offset));
    position += chunk.length;
    if (position > end) break;
  }
  if (position < end) throw new Transient("the answer ended too early");
}
