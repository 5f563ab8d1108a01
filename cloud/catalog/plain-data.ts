// Fragments and statistics are plain data, of shapes that only their formats know.
import type { ObjectInfo } from "../../engine/storage/object-store.ts";

/** Roughly what V8 takes for an object, and for each of its fields. */
const OBJECT_BYTES = 32;
const FIELD_BYTES = 12;

function childrenOf(part: object): Iterable<unknown> {
  if (ArrayBuffer.isView(part)) return [];
  return part instanceof Map || part instanceof Set ? part.values() : Object.values(part);
}

/** Visits each object in `data` that is not in `seen`, and adds it there. */
function forEachPart(data: unknown, visit: (part: object) => void, seen = new Set<object>()): void {
  if (typeof data !== "object" || data === null || seen.has(data)) return;
  seen.add(data);
  visit(data);
  for (const child of childrenOf(data)) forEachPart(child, visit, seen);
}

/** Roughly the memory that `data` holds besides what is in `seen`. */
export function bytesOfData(data: unknown, seen?: Set<object>): number {
  let bytes = 0;
  const add = (part: object): void => {
    bytes += OBJECT_BYTES + (ArrayBuffer.isView(part) ? part.buffer.byteLength : 0);
    for (const child of childrenOf(part)) bytes += FIELD_BYTES + (typeof child === "string" ? child.length : 0);
  };
  forEachPart(data, add, seen);
  return bytes;
}

/** The files that `data` names. */
export function objectsIn(data: unknown): ObjectInfo[] {
  const objects: ObjectInfo[] = [];
  forEachPart(data, (part) => {
    const { key, size, version } = part as Partial<ObjectInfo>;
    if (typeof key === "string" && typeof size === "number" && typeof version === "string")
      objects.push(part as ObjectInfo);
  });
  return objects;
}
