import type { SqlError } from "../errors.ts";

interface Rules<Item> {
  missing(name: string): SqlError;
  duplicate(name: string): SqlError;
  removed?(item: Item): void;
}

/** A session's prepared statements, or its portals. The empty name is special: adding to it replaces what it held. */
export class Registry<Item> {
  private readonly items = new Map<string, Item>();
  private readonly rules: Rules<Item>;

  constructor(rules: Rules<Item>) {
    this.rules = rules;
  }

  find(name: string): Item | undefined {
    return this.items.get(name);
  }

  get(name: string): Item {
    const item = this.items.get(name);
    if (item === undefined) throw this.rules.missing(name);
    return item;
  }

  add(name: string, item: Item): void {
    if (name === "") this.remove(name);
    if (this.items.has(name)) throw this.rules.duplicate(name);
    this.items.set(name, item);
  }

  /** Does nothing for a name that is not there. */
  remove(name: string): void {
    const item = this.items.get(name);
    this.items.delete(name);
    if (item !== undefined) this.rules.removed?.(item);
  }

  removeAll(test: (item: Item, name: string) => boolean = () => true): void {
    for (const [name, item] of this.items) if (test(item, name)) this.remove(name);
  }

  values(): Iterable<Item> {
    return this.items.values();
  }
}
