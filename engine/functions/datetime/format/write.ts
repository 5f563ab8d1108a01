// Templates as output.
import { LAST_THREE_MICROSECONDS, RULES, type Source, type Writer } from "./patterns.ts";
import { type TemplateNode, templateCompiler } from "./template.ts";

/** A stretch of a template that depends on one source. */
export interface Piece {
  readonly source: Source;
  readonly write: Writer;
}

function pieceOf(node: TemplateNode): Piece {
  if (node.kind !== "field") return { source: "nothing", write: () => node.character };
  return { source: RULES[node.pattern].source, write: RULES[node.pattern].writer(node) };
}

/** A million microseconds are too many to list, but their two halves are not. */
function timestampPieces(node: TemplateNode): Piece[] {
  if (node.kind !== "field" || (node.pattern !== "US" && node.pattern !== "FF6")) return [pieceOf(node)];
  const { source, writer } = LAST_THREE_MICROSECONDS;
  return [pieceOf({ ...node, pattern: "MS", ordinal: undefined }), { source, write: writer(node) }];
}

function joined(pieces: readonly Piece[]): Writer {
  return (subject) => pieces.reduce((text, { write }) => text + write(subject), "");
}

export interface OutputTemplate {
  readonly write: Writer;
  /** The same text for a timestamp, in as few pieces as its sources allow. */
  readonly pieces: readonly Piece[];
}

function compile(nodes: readonly TemplateNode[]): OutputTemplate {
  const stretches: { source: Source; parts: Piece[] }[] = [];
  for (const piece of nodes.flatMap(timestampPieces)) {
    const last = stretches.at(-1);
    if (last && [piece.source, last.source].some((source) => source === "nothing")) {
      if (last.source === "nothing") last.source = piece.source;
    } else if (last?.source !== piece.source) {
      stretches.push({ source: piece.source, parts: [] });
    }
    stretches[stretches.length - 1].parts.push(piece);
  }
  return {
    write: joined(nodes.map(pieceOf)),
    pieces: stretches.map(({ source, parts }) => ({ source, write: joined(parts) })),
  };
}

export const outputTemplate: (template: string) => OutputTemplate = templateCompiler(compile);
