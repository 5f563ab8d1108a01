// A page of S3's ListObjectsV2. Its XML is flat enough to need no parser.
import { unescaped } from "../../engine/catalog/partition-values.ts";
import type { Listing } from "../../engine/storage/object-store.ts";
import { withoutEntities } from "./keys.ts";

function* elements(xml: string, tag: string): Generator<string> {
  const [opening, closing] = [`<${tag}>`, `</${tag}>`];
  for (let start = xml.indexOf(opening); start >= 0; ) {
    const end = xml.indexOf(closing, start);
    if (end < 0) return;
    yield xml.slice(start + opening.length, end);
    start = xml.indexOf(opening, end);
  }
}

export function textIn(xml: string, tag: string): string | undefined {
  const [first] = elements(xml, tag);
  return first && withoutEntities(first);
}

/** Some servers quote it in one place and not in another. */
export function bareEtag(etag = ""): string {
  return etag.replace(/^W\/|"/g, "");
}

/** Undefined if it is no whole listing. Keys are the bucket's own. */
export function parsePage(xml: string): (Listing & { readonly next: string | undefined }) | undefined {
  const isTruncated = textIn(xml, "IsTruncated") === "true";
  const next = isTruncated ? textIn(xml, "NextContinuationToken") : undefined;
  if (!xml.includes("</ListBucketResult>") || (isTruncated && !next)) return undefined;
  const isEscaped = textIn(xml, "EncodingType") === "url";
  const keyIn = (element: string, tag: string): string => {
    const key = textIn(element, tag) ?? "";
    return isEscaped ? unescaped(key.replaceAll("+", " ")) : key;
  };
  const objects = Array.from(elements(xml, "Contents"), (element) => ({
    key: keyIn(element, "Key"),
    size: Number(textIn(element, "Size")),
    version: bareEtag(textIn(element, "ETag")),
  }));
  if (objects.some(({ size }) => !Number.isSafeInteger(size) || size < 0)) return undefined;
  return { objects, folders: Array.from(elements(xml, "CommonPrefixes"), (element) => keyIn(element, "Prefix")), next };
}
