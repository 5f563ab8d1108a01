// The difference between two versions of the declarations, so that one more table does not log all the others.
import type { Declarations } from "../../catalog/declarations/declarations.ts";

/** A stretch of the old list, or a new entry. */
type Piece = readonly [start: number, count: number] | { readonly entry: unknown };

/** By field, for those that differ. With neither member, the field is removed. */
export type Patch = Readonly<Record<string, { readonly list?: readonly Piece[]; readonly value?: unknown }>>;

type Fields = Readonly<Record<string, unknown>>;

function piecesOf(before: readonly unknown[], after: readonly unknown[]): Piece[] {
  const positions = new Map(before.map((entry, at) => [entry, at]));
  const pieces: ([number, number] | { entry: unknown })[] = [];
  for (const entry of after) {
    const [at, last] = [positions.get(entry), pieces.at(-1)];
    if (at === undefined) pieces.push({ entry });
    else if (Array.isArray(last) && last[0] + last[1] === at) last[1]++;
    else pieces.push([at, 1]);
  }
  return pieces;
}

/** Entries are compared by identity: a change leaves those that it does not touch as they are. */
export function patchBetween(before: Declarations, after: Declarations): Patch {
  const [old, now]: Fields[] = [{ ...before }, { ...after }];
  const changed = Object.keys({ ...old, ...now }).filter((field) => old[field] !== now[field]);
  return Object.fromEntries(
    changed.map((field) => {
      const [from, to] = [old[field], now[field]];
      return [field, Array.isArray(from) && Array.isArray(to) ? { list: piecesOf(from, to) } : { value: to }];
    }),
  );
}

export function patched(before: Declarations, patch: Patch): Declarations {
  const old: Fields = { ...before };
  const changed = Object.entries(patch).map(([field, { list, value }]) => {
    const entriesOf = (piece: Piece): unknown[] =>
      "entry" in piece ? [piece.entry] : (old[field] as unknown[]).slice(piece[0], piece[0] + piece[1]);
    return [field, list?.flatMap(entriesOf) ?? value];
  });
  return { ...before, ...Object.fromEntries(changed) };
}
