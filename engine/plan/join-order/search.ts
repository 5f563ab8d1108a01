// Finds a cheap join tree: the cheapest for a few relations, and a greedy one for more.
import { EXACT_JOIN_RELATIONS_MAX } from "../../limits.ts";
import type { JoinGraph } from "./graph.ts";
import { combine, leaf, type Tree } from "./tree.ts";

/** Dynamic programming over subsets. Undefined if it takes a cross product to join them all. */
function cheapestTree(graph: JoinGraph, leaves: readonly Tree[]): Tree | undefined {
  const best = new Array<Tree | undefined>(1 << leaves.length).fill(undefined);
  for (const [i, tree] of leaves.entries()) best[1 << i] = tree;
  for (let set = 3; set < best.length; set++) {
    // Each split comes once, with the earliest relation on the left, so that a tie keeps the query's order.
    const rest = set & (set - 1);
    for (let part = rest; part > 0; part = (part - 1) & rest) {
      const [left, right] = [best[set ^ part], best[part]];
      const tree = left && right && combine(graph, left, right, false);
      if (tree !== undefined && tree.cost <= (best[set]?.cost ?? tree.cost)) best[set] = tree;
    }
  }
  return best.at(-1);
}

interface Candidate {
  readonly a: Tree;
  readonly b: Tree;
  readonly tree: Tree;
}

function candidatesWith(graph: JoinGraph, earlier: readonly Tree[], b: Tree, allowsCross: boolean): Candidate[] {
  const candidates: Candidate[] = [];
  for (const a of earlier) {
    const tree = combine(graph, a, b, allowsCross);
    if (tree !== undefined) candidates.push({ a, b, tree });
  }
  return candidates;
}

/** Always makes the join that yields the fewest rows. */
function greedyTree(graph: JoinGraph, leaves: readonly Tree[]): Tree {
  let forest = leaves;
  const allPairs = (allowsCross: boolean): Candidate[] =>
    forest.flatMap((tree, i) => candidatesWith(graph, forest.slice(0, i), tree, allowsCross));
  let connected = allPairs(false);
  while (forest.length > 1) {
    const candidates = connected.length > 0 ? connected : allPairs(true);
    const { a, b, tree } = candidates.reduce((best, each) => (each.tree.rows < best.tree.rows ? each : best));
    const isLeft = (each: Tree): boolean => each !== a && each !== b;
    const others = forest.filter(isLeft);
    connected = [
      ...connected.filter((each) => isLeft(each.a) && isLeft(each.b)),
      ...candidatesWith(graph, others, tree, false),
    ];
    forest = [...others, tree];
  }
  return forest[0];
}

export function findJoinTree(graph: JoinGraph): Tree {
  const leaves = graph.relations.map(leaf);
  const exact = leaves.length <= EXACT_JOIN_RELATIONS_MAX ? cheapestTree(graph, leaves) : undefined;
  return exact ?? greedyTree(graph, leaves);
}
