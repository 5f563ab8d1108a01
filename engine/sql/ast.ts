// Reading libpg-query's syntax trees. Their JSON leaves out zeros, empty lists and false, and writes NULL as {}.
import type { Node, ObjectType } from "libpg-query";

type KindOf<N> = N extends unknown ? keyof N : never;
export type NodeKind = KindOf<Node>;
export type NodeOf<Kind extends NodeKind> = Extract<Node, Record<Kind, unknown>>[Kind];

/** A byte offset in the SQL text. Negative or absent where there is none. */
export type Location = number | undefined;

export function kindOf(node: Node): NodeKind {
  return Object.keys(node)[0] as NodeKind;
}

/** What the node holds, if it is of this kind. */
export function nodeAs<Kind extends NodeKind>(node: Node | undefined, kind: Kind): NodeOf<Kind> | undefined {
  return (node as Partial<Record<Kind, NodeOf<Kind>>> | undefined)?.[kind];
}

/** A part that the grammar always supplies. */
export function required<T>(part: T | undefined): T {
  if (part === undefined) throw new Error("the syntax tree lacks a required part");
  return part;
}

/** The contents of a list whose nodes the grammar makes all of one kind. */
export function listOf<Kind extends NodeKind>(nodes: readonly Node[] | undefined, kind: Kind): NodeOf<Kind>[] {
  return (nodes ?? []).map((node) => required(nodeAs(node, kind)));
}

export function itemsOf(list: Node | undefined): Node[] {
  return nodeAs(list, "List")?.items ?? [];
}

/** The parts of a dotted name, or a list of names. A star is spelled "*". */
export function namesOf(nodes: readonly Node[] | undefined): string[] {
  return (nodes ?? []).map((node) => ("String" in node ? (node.String.sval ?? "") : "*"));
}

/** Such as "TABLE" or "FOREIGN TABLE". */
export function objectKind(type: ObjectType | undefined): string {
  return required(type).replace("OBJECT_", "").replaceAll("_", " ");
}

export function endsInStar(nodes: readonly Node[] | undefined): boolean {
  return nodeAs(nodes?.at(-1), "A_Star") !== undefined;
}

export function integerOf(node: Node | undefined): number | undefined {
  const integer = nodeAs(node, "A_Const")?.ival;
  return integer && (integer.ival ?? 0);
}

interface Located {
  readonly location?: number;
  readonly lexpr?: Node;
  readonly testexpr?: Node;
  readonly arg?: Node;
  readonly args?: readonly Node[];
}

/** Where an expression starts: a node's own location is that of its operator or keyword. */
export function locationOf(expression: Node | undefined): Location {
  let start: Location;
  for (let node = expression; node !== undefined; ) {
    const { location = -1, lexpr, testexpr, arg, args }: Located = Object.values(node)[0];
    if (location >= 0) start = Math.min(location, start ?? location);
    node = lexpr ?? testexpr ?? arg ?? args?.[0];
  }
  return start;
}

/** Equal for two trees that differ only in where they were written. */
export function fingerprint(node: Node | undefined): string {
  return JSON.stringify(node, (key, value) => (/location$|list_(start|end)$/.test(key) ? undefined : value));
}
