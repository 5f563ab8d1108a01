// Makes a statement as small as it can be while it still shows a fault.
import type { Statement } from "./grammar/statement.ts";
import { literal, SORTS } from "./sorts.ts";
import { type Edits, edited, render, type Sql, type Tag, type Tree } from "./sql.ts";

/** A statement as it is sent. */
export interface Trial {
  readonly text: string;
  /** The text without the settings that come first. */
  readonly query: string;
  /** Its ORDER BY leaves only identical rows tied. */
  readonly ordered: boolean;
}

export function trialOf({ settings, body, order }: Statement, edits: Edits = new Map()): Trial {
  const ordered = order !== undefined && !edits.has(order) && !edits.has(body);
  const query = render(body, edits);
  return { text: render(settings, edits) + query, query, ordered };
}

/** Outermost first. */
function treesIn(part: Sql, edits: Edits): Tree[] {
  const tree = edited(part, edits);
  return typeof tree === "string" ? [] : [tree, ...tree.parts.flatMap((each) => treesIn(each, edits))];
}

function standIns(tree: Tree, edits: Edits): Sql[] {
  if (tree.tag) return [""];
  if (!tree.value) return [];
  const { sort, loose } = tree.value;
  const inner = treesIn(tree, edits).filter(({ value }) => value?.sort === sort && (loose || !value.loose));
  return [literal(sort, SORTS[sort].literals[0]), ...inner.slice(1, 5)];
}

export async function shrink(statement: Statement, fails: (trial: Trial) => Promise<boolean>): Promise<Trial> {
  let edits: Edits = new Map();
  const attempt = async (target: Tree | Tag, replacements: readonly Sql[]): Promise<void> => {
    for (const replacement of replacements) {
      const tried = new Map(edits).set(target, replacement);
      const trial = trialOf(statement, tried);
      if (trial.text === trialOf(statement, edits).text || !(await fails(trial))) continue;
      edits = tried;
      return;
    }
  };
  for (let before: Edits | undefined; before !== edits; ) {
    before = edits;
    const trees = treesIn({ parts: [statement.settings, statement.body] }, edits);
    const queries = treesIn(statement.body, edits).filter((tree) => tree.query);
    await attempt(statement.body, queries.slice(1));
    for (const tree of new Set(trees)) {
      if (!edits.has(tree.tag ?? tree)) await attempt(tree.tag ?? tree, standIns(tree, edits));
    }
  }
  return trialOf(statement, edits);
}
