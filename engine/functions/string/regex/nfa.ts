// Thompson's construction, for reading a text in either direction.
import { REGEX_STATES_MAX } from "../../../limits.ts";
import { Fault, fail, type Node, type Repeat } from "./syntax.ts";

export type Test = Extract<Node, { kind: "set" | "constraint" | "look" }>;

export interface NfaState {
  /** What must hold to go on. A set consumes a character; without a test, the way is free. */
  readonly test?: Test;
  readonly next: number[];
}

export interface Nfa {
  readonly states: readonly NfaState[];
  readonly start: number;
}

/** The state that a match ends in. */
export const ACCEPT = 0;

class Builder {
  readonly states: NfaState[] = [{ next: [] }];
  private readonly backward: boolean;
  /** Constraints held where a group matched, and need not hold where a back-reference repeats it. */
  private referenceDepth = 0;

  constructor(backward: boolean) {
    this.backward = backward;
  }

  /** The state from which `node` leads to `next`. */
  build(node: Node, next: number): number {
    switch (node.kind) {
      case "sequence":
        return (this.backward ? node.items : node.items.toReversed()).reduce(
          (rest, item) => this.build(item, rest),
          next,
        );
      case "choice":
        return this.add({ next: node.items.map((item) => this.build(item, next)) });
      case "repeat":
        return this.repeat(node, next);
      case "group":
        return this.build(node.item, next);
      case "backReference":
        return this.standIn(node.group, next);
      default:
        return this.add({ test: node.kind === "set" || this.referenceDepth === 0 ? node : undefined, next: [next] });
    }
  }

  private add(state: NfaState): number {
    return this.states.length < REGEX_STATES_MAX ? this.states.push(state) - 1 : fail(Fault.complexity);
  }

  private standIn(group: Node, next: number): number {
    this.referenceDepth++;
    const start = this.build(group, next);
    this.referenceDepth--;
    return start;
  }

  private repeat({ item, min, max }: Repeat, next: number): number {
    let start = next;
    let required = min;
    if (max === Infinity) {
      const loop = this.add({ next: [next] });
      const body = this.build(item, loop);
      this.states[loop].next.push(body);
      start = required-- > 0 ? body : loop;
    } else {
      for (let count = min; count < max; count++) start = this.add({ next: [next, this.build(item, start)] });
    }
    for (; required > 0; required--) start = this.add({ next: [this.build(item, start)] });
    return start;
  }
}

/** A back-reference stands for anything its group could match, so the automaton of one accepts too much. */
export function buildNfa(node: Node, backward: boolean): Nfa {
  const builder = new Builder(backward);
  return { start: builder.build(node, ACCEPT), states: builder.states };
}
