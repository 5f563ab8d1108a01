// SQL as a tree of text, marked with the ways in which it may shrink and still have one right answer.
import type { Sort } from "./sorts.ts";

/** Parts that share a tag are dropped together, as an output column and its place in ORDER BY are. */
export type Tag = symbol;

export interface Tree {
  readonly parts: readonly Sql[];
  /** Goes between the parts that are left. If none is, `before` goes too. */
  readonly list?: { readonly before: string; readonly separator: string };
  readonly tag?: Tag;
  /** An expression, for which another of its sort may stand. */
  readonly value?: { readonly sort: Sort; readonly loose: boolean };
  /** A query, which may stand for the whole statement. */
  readonly query?: boolean;
}

export type Sql = Tree | string;

/** What stands for a tree, or for every tree with a tag. */
export type Edits = ReadonlyMap<Tree | Tag, Sql>;

export function sql(texts: TemplateStringsArray, ...values: readonly (Sql | number)[]): Tree {
  const spelled = values.map((value) => (typeof value === "number" ? String(value) : value));
  return { parts: texts.flatMap((text, at) => [text, spelled[at] ?? ""]) };
}

export function optional(part: Sql, tag: Tag = Symbol()): Tree {
  return { parts: [part], tag };
}

export function list(parts: readonly Sql[], separator = ", ", before = ""): Tree {
  return { parts, list: { before, separator } };
}

export function edited(part: Sql, edits: Edits): Sql {
  const replacement = typeof part === "string" ? undefined : edits.get(part.tag ?? part);
  return replacement === undefined ? part : edited(replacement, edits);
}

export function render(part: Sql, edits: Edits = new Map()): string {
  const tree = edited(part, edits);
  if (typeof tree === "string") return tree;
  const texts = tree.parts.map((each) => render(each, edits)).filter((text) => text !== "");
  return tree.list && texts.length > 0 ? tree.list.before + texts.join(tree.list.separator) : texts.join("");
}
