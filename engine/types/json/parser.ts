import { SqlError, SqlState } from "../../errors.ts";
import { JSON_DEPTH_MAX } from "../../limits.ts";
import { invalidJson, JsonLexer, type Token } from "./lexer.ts";

export type JsonKind = "object" | "array" | "string" | "number" | "boolean" | "null";

/** Makes the nodes of a tree, children first. `text` is the node as it was written. */
export interface JsonBuilder<Node> {
  string(value: string, text: string): Node;
  literal(kind: "number" | "boolean" | "null", text: string): Node;
  array(elements: Node[], text: string): Node;
  object(members: [string, Node][], text: string): Node;
}

export function checkJsonDepth(depth: number): void {
  if (depth <= JSON_DEPTH_MAX) return;
  throw new SqlError(SqlState.statementTooComplex, "stack depth limit exceeded", {
    detail: `JSON may be nested at most ${JSON_DEPTH_MAX} levels deep.`,
  });
}

class JsonParser<Node> {
  private readonly lexer: JsonLexer;
  private readonly builder: JsonBuilder<Node>;

  constructor(lexer: JsonLexer, builder: JsonBuilder<Node>) {
    this.lexer = lexer;
    this.builder = builder;
  }

  document(): Node {
    const root = this.value(1);
    this.expect("end", "end of input");
    return root;
  }

  private unexpected(wanted: string): SqlError {
    const { token, spelling } = this.lexer;
    return invalidJson(
      token === "end" ? "The input string ended unexpectedly." : `Expected ${wanted}, but found "${spelling}".`,
    );
  }

  private accept(token: Token): boolean {
    if (this.lexer.token !== token) return false;
    this.lexer.advance();
    return true;
  }

  private expect(token: Token, wanted: string): void {
    if (!this.accept(token)) throw this.unexpected(wanted);
  }

  private value(depth: number): Node {
    const { lexer, builder } = this;
    const { token, start, string } = lexer;
    const written = (): string => lexer.text.slice(start, lexer.previousEnd);
    if (token === "end" || "}],:".includes(token)) throw this.unexpected("JSON value");
    lexer.advance();
    switch (token) {
      case "[":
        return builder.array(this.elements(depth), written());
      case "{":
        return builder.object(this.members(depth), written());
      case "string":
        return builder.string(string, written());
      default:
        return builder.literal(token === "number" || token === "null" ? token : "boolean", written());
    }
  }

  private elements(depth: number): Node[] {
    checkJsonDepth(depth);
    const elements: Node[] = [];
    if (this.accept("]")) return elements;
    do elements.push(this.value(depth + 1));
    while (this.accept(","));
    this.expect("]", '"," or "]"');
    return elements;
  }

  private members(depth: number): [string, Node][] {
    checkJsonDepth(depth);
    const members: [string, Node][] = [];
    if (this.accept("}")) return members;
    do {
      const key = this.lexer.string;
      this.expect("string", members.length === 0 ? 'string or "}"' : "string");
      this.expect(":", '":"');
      members.push([key, this.value(depth + 1)]);
    } while (this.accept(","));
    this.expect("}", '"," or "}"');
    return members;
  }
}

/** Unless `strict`, strings may hold escapes that text cannot. */
export function parseJson<Node>(text: string, builder: JsonBuilder<Node>, strict = true): Node {
  return new JsonParser(new JsonLexer(text, strict), builder).document();
}
