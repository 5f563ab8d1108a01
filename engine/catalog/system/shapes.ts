import { SqlError } from "../../errors.ts";
import type { Shape } from "../../formats/format.ts";
import { FILES_OPENING_MAX } from "../../limits.ts";
import type { Catalog } from "../relation.ts";
import { systemColumns } from "./layout.ts";
import type { Class } from "./objects.ts";
import type { Depth } from "./provider.ts";

/** A table that cannot be read is listed all the same, so that a query on it can say why. */
const UNREADABLE: Shape = { columns: [] };

export function orIfUnreadable<T>(fallback: T): (error: unknown) => T {
  return (error) => {
    if (error instanceof SqlError) return fallback;
    throw error;
  };
}

/** Works on a few items at a time, so that files are not all open at once. */
export async function forEachFile<Item>(
  items: readonly Item[],
  work: (item: Item) => Promise<void>,
  signal?: AbortSignal,
): Promise<void> {
  for (let start = 0; start < items.length; start += FILES_OPENING_MAX) {
    signal?.throwIfAborted();
    await Promise.all(items.slice(start, start + FILES_OPENING_MAX).map(work));
  }
}

function sameShape(a: Shape, b: Shape): boolean {
  const sameColumns = a.columns === b.columns || JSON.stringify(a.columns) === JSON.stringify(b.columns);
  return sameColumns && a.estimatedRows === b.estimatedRows;
}

/** What one statement has learnt of relations' columns. An index stands for its table. */
export class Shapes {
  private readonly catalog: Catalog;
  private readonly known = new Map<Class, { readonly shape: Shape; readonly depth: Depth }>();

  private readonly mayScan: boolean;
  /** Whether some types are not the true ones, since learning those would have taken a scan. */
  incomplete = false;

  constructor(catalog: Catalog, { mayScan = true } = {}) {
    this.catalog = catalog;
    this.mayScan = mayScan;
  }

  async areUnchangedIn(catalog: Catalog): Promise<boolean> {
    const now = new Shapes(catalog, { mayScan: false });
    await now.learn(Array.from(this.known, ([relation, { depth }]) => [relation, depth]));
    return !now.incomplete && [...this.known].every(([relation, { shape }]) => sameShape(shape, now.of(relation)));
  }

  async learn(needs: Iterable<readonly [Class, Depth]>, signal?: AbortSignal): Promise<void> {
    const wanted = new Map<Class, Depth>();
    for (const [subject, depth] of needs) {
      const relation = subject.indexed?.table ?? subject;
      const settled = wanted.get(relation) ?? this.known.get(relation)?.depth;
      if (relation.fact === undefined && settled !== depth && settled !== "open") wanted.set(relation, depth);
    }
    const learnOne = async ([relation, depth]: [Class, Depth]): Promise<void> => {
      const shape = await this.read(relation, depth).catch(orIfUnreadable(undefined));
      this.known.set(relation, { shape: shape ?? UNREADABLE, depth });
    };
    await forEachFile([...wanted], learnOne, signal);
  }

  of(subject: Class): Shape {
    const relation = subject.indexed?.table ?? subject;
    return relation.fact ? { columns: systemColumns(relation.fact) } : (this.known.get(relation)?.shape as Shape);
  }

  private async read({ kind, description: { schema, name } }: Class, depth: Depth): Promise<Shape | undefined> {
    const glance = kind === "table" ? await this.catalog.glance?.(schema, name) : undefined;
    if (glance === undefined) return this.catalog.findRelation(schema, name);
    const refused = depth === "open" && glance.needsScan === true && !this.mayScan;
    this.incomplete ||= refused;
    return glance.shape(depth === "open" && !refused);
  }
}
