// Each client that reads the whole schema asks for the same columns of the same files, so their encodings are kept.
import type { MemoryFragment } from "../../formats/memory.ts";
import { CATALOG_ENCODINGS_BYTES_MAX, CATALOG_ENCODINGS_KEPT } from "../../limits.ts";

interface Encoding {
  readonly sources: readonly unknown[];
  readonly fragments: readonly MemoryFragment[];
}

/** The last used first. */
let kept: readonly Encoding[] = [];

function asManyAsFit(encodings: readonly Encoding[]): Encoding[] {
  let bytes = 0;
  return encodings.slice(0, CATALOG_ENCODINGS_KEPT).filter(({ fragments }) => {
    for (const { frame } of fragments) bytes += frame.length;
    return bytes <= CATALOG_ENCODINGS_BYTES_MAX;
  });
}

/** `sources` are all that `encode` depends on. They must be immutable, since they are compared by identity. */
export function encodeOrReuse(
  sources: readonly unknown[],
  encode: () => readonly MemoryFragment[],
): readonly MemoryFragment[] {
  const isSame = (other: Encoding): boolean =>
    other.sources.length === sources.length && other.sources.every((source, at) => source === sources[at]);
  const encoding = kept.find(isSame) ?? { sources, fragments: encode() };
  kept = asManyAsFit([encoding, ...kept.filter((other) => other !== encoding)]);
  return encoding.fragments;
}
