// Divides a match among the parts of its pattern, which finds the groups and checks back-references.
// As in Postgres, each part takes the most, or the least, that leaves the parts after it a match.

import type { Subject } from "../budget.ts";
import { toLower } from "../case.ts";
import { Automaton } from "./automaton.ts";
import type { Group, Node, Preference, Repeat } from "./syntax.ts";
import { combined, isSimple, type Traits, traitsOf } from "./traits.ts";

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** By group number. */
export type Captures = (Span | undefined)[];

export interface Attempt {
  readonly subject: Subject;
  readonly captures: Captures;
  readonly ignoreCase: boolean;
}

/** Given a span that its part's automaton accepts, records the captures. False if a back-reference fails. */
export type Dissector = (attempt: Attempt, start: number, end: number) => boolean;

const WHOLE: Dissector = () => true;

export function lazily<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

export function inOrderOfPreference(ends: number[], preference: Preference): number[] {
  return preference === "shorter" ? ends : ends.reverse();
}

function groupsIn(node: Node): number[] {
  if (node.kind === "sequence" || node.kind === "choice") return node.items.flatMap(groupsIn);
  if (node.kind === "group") return [node.number, ...groupsIn(node.item)];
  return node.kind === "repeat" ? groupsIn(node.item) : [];
}

function forget(groups: readonly number[], { captures }: Attempt): false {
  for (const number of groups) captures[number] = undefined;
  return false;
}

/** The positions that are in both lists, ascending. */
function common(ascending: readonly number[], descending: readonly number[]): number[] {
  const both: number[] = [];
  let at = descending.length - 1;
  for (const position of ascending) {
    while (at > 0 && descending[at] < position) at--;
    if (descending[at] === position) both.push(position);
  }
  return both;
}

function pair(left: Node, dissectLeft: Dissector, right: Node, preference: Preference): Dissector {
  const dissectRight = lazily(() => dissectorOf(right));
  const leftAutomaton = lazily(() => new Automaton(left, "forward"));
  const rightAutomaton = lazily(() => new Automaton(right, "backward"));
  const groups = groupsIn(left);
  return (attempt, start, end) => {
    const middles = leftAutomaton().ends(attempt.subject, start, end);
    // The span as a whole matches, so a sole candidate must suit the right part too.
    const suited =
      middles.length === 1 ? middles : common(middles, rightAutomaton().ends(attempt.subject, end, middles[0]));
    for (const middle of inOrderOfPreference(suited, preference)) {
      if (dissectLeft(attempt, start, middle) && dissectRight()(attempt, middle, end)) return true;
      forget(groups, attempt);
    }
    return false;
  };
}

/** A leading run of simple items that agree in their preference counts as one part. */
function sequence(items: readonly Node[]): Dissector {
  if (items.length === 1) return dissectorOf(items[0]);
  let run = 0;
  for (let traits: Traits = traitsOf(items[0]); isSimple(traits); ) traits = combined(traits, traitsOf(items[++run]));
  const left: Node = { kind: "sequence", items: items.slice(0, Math.max(run, 1)) };
  const right: Node = { kind: "sequence", items: items.slice(Math.max(run, 1)) };
  return pair(left, dissectorOf(left), right, traitsOf(left).preference);
}

function choice(items: readonly Node[]): Dissector {
  const branches = items.map((item) => ({
    automaton: lazily(() => new Automaton(item, "forward")),
    dissect: dissectorOf(item),
  }));
  return (attempt, start, end) =>
    branches.some(
      ({ automaton, dissect }) =>
        automaton().ends(attempt.subject, start, end).at(-1) === end && dissect(attempt, start, end),
    );
}

function group({ item, number }: Group): Dissector {
  const dissect = dissectorOf(item);
  return (attempt, start, end) => {
    if (!dissect(attempt, start, end)) return false;
    attempt.captures[number] = { start, end };
    return true;
  };
}

function backReference({ number }: Group, min: number, max: number): Dissector {
  return ({ subject, captures, ignoreCase }, start, end) => {
    const span = captures[number];
    if (span === undefined) return false;
    if (span.start === span.end) return start === end;
    const count = (end - start) / (span.end - span.start);
    if (!Number.isInteger(count) || count < min || count > max) return false;
    subject.spend(end - start);
    const [wanted, found] = [subject.text.slice(span.start, span.end).repeat(count), subject.text.slice(start, end)];
    return wanted === found || (ignoreCase && toLower(wanted) === toLower(found));
  };
}

/**
 * Searches, depth first, for repetitions that fill the span. One may be empty only if `min` cannot be met otherwise.
 * The captures are those of the last.
 */
function iteration({ item, min, max }: Repeat): Dissector {
  const automaton = lazily(() => new Automaton(item, "forward"));
  const dissect = dissectorOf(item);
  const groups = groupsIn(item);
  const { preference, backReferences } = traitsOf(item);
  const least = Math.max(min, 1);
  return (attempt, start, end) => {
    if (start === end && min === 0 && preference === "shorter") return true;
    /** The ends left to try for repetition `count`, the preferred one last. */
    const candidates = (from: number, count: number): number[] => {
      const fits = (to: number): boolean =>
        to === end ? true : count < max && (to > from || least - count >= end - to);
      return inOrderOfPreference(automaton().ends(attempt.subject, from, end).filter(fits), preference).reverse();
    };
    const tried = new Set<string>();
    const stack = [{ from: start, ends: candidates(start, 1) }];
    while (stack.length > 0) {
      const count = stack.length;
      const { from, ends } = stack[count - 1];
      const to = ends.pop();
      if (to === undefined) {
        stack.pop();
        continue;
      }
      const last = to === end && count >= least;
      forget(groups, attempt);
      if ((last || backReferences) && !dissect(attempt, from, to)) continue;
      if (last) return true;
      const place = `${to} ${max === Infinity ? Math.min(count, least) : count}`;
      if (!tried.has(place)) stack.push({ from: to, ends: candidates(to, count + 1) });
      tried.add(place);
    }
    return forget(groups, attempt) || (start === end && min === 0);
  };
}

function repeat(node: Repeat): Dissector {
  const { item, min, max } = node;
  if (item.kind === "backReference") return backReference(item.group, min, max);
  const { captures, backReferences } = traitsOf(item);
  if (min === 1 && max === 1) return dissectorOf(item);
  if (!captures && !backReferences) return WHOLE;
  if (min === 0 || backReferences) return iteration(node);
  // Only the last repetition is captured, so those before it are one simple part.
  return pair({ ...node, min: min - 1, max: max - 1 }, WHOLE, item, traitsOf(node).preference);
}

export function dissectorOf(node: Node): Dissector {
  if (isSimple(traitsOf(node))) return WHOLE;
  switch (node.kind) {
    case "sequence":
      return sequence(node.items);
    case "choice":
      return choice(node.items);
    case "repeat":
      return repeat(node);
    case "group":
      return group(node);
    default:
      return node.kind === "backReference" ? backReference(node.group, 1, 1) : WHOLE;
  }
}
