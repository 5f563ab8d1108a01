import type { Node, Preference } from "./syntax.ts";

/** What decides how a match is divided among the parts of a pattern. */
export interface Traits {
  /** That of the first part that has one. A choice prefers longer matches. */
  readonly preference?: Preference;
  /** Whether some parts prefer longer matches and others shorter. */
  readonly mixed?: boolean;
  readonly captures?: boolean;
  readonly backReferences?: boolean;
}

const known = new WeakMap<Node, Traits>();

export function combined(a: Traits, b: Traits): Traits {
  return {
    preference: a.preference ?? b.preference,
    mixed:
      a.mixed || b.mixed || (a.preference !== undefined && b.preference !== undefined && a.preference !== b.preference),
    captures: a.captures || b.captures,
    backReferences: a.backReferences || b.backReferences,
  };
}

function derive(node: Node): Traits {
  switch (node.kind) {
    case "sequence":
      return node.items.map(traitsOf).reduce(combined, {});
    case "choice":
      return node.items.map(traitsOf).reduce(combined, { preference: "longer" });
    case "repeat":
      return combined({ preference: node.preference }, traitsOf(node.item));
    case "group":
      return { ...traitsOf(node.item), captures: true };
    default:
      return { backReferences: node.kind === "backReference" };
  }
}

export function traitsOf(node: Node): Traits {
  const traits = known.get(node) ?? derive(node);
  known.set(node, traits);
  return traits;
}

/** Whether a match can be taken as a whole, without looking at how it divides. */
export function isSimple({ mixed, captures, backReferences }: Traits): boolean {
  return !mixed && !captures && !backReferences;
}
