// Plans the reading of some rows of one of a table's columns, from all the file's columns that hold parts of it.
import { notSupported } from "../../errors.ts";
import { check } from "../faults.ts";
import { ArrayEncoding, ArrayPage } from "./array-encodings.ts";
import { planConstant } from "./constant.ts";
import { type Decoder, overlapping, type Page, type Planner, type Span } from "./file.ts";
import { planFullZip } from "./full-zip.ts";
import { planMiniBlock } from "./mini-block.ts";
import { isLeaf, type LanceField } from "./schema.ts";
import { blank, joined, nulls, type Values } from "./values.ts";
import type { Tree } from "./vector.ts";

/** The file that has a field, and the field's column in it. */
export type Locator = (field: LanceField) => { planner: Planner; column: number; hasLevels: boolean } | undefined;

/** A tree, and the layers down to its first leaf, outermost first. Undefined if no file has a leaf of it. */
type Found = Decoder<{ readonly tree: Tree; readonly above: readonly Values[] }> | undefined;

const PageLayout = { miniBlock: 1, constant: 2, fullZip: 3, blob: 4 } as const;

function planPage(
  planner: Planner,
  page: Page,
  span: Span,
  field: LanceField,
): Decoder<Values[]> | Promise<Decoder<Values[]>> {
  const { choice } = page.encoding;
  const layout = page.encoding.message(choice);
  if (choice === PageLayout.miniBlock) return planMiniBlock(planner, page, layout, span);
  if (choice === PageLayout.constant) return planConstant(planner, page, layout, span, field);
  if (choice === PageLayout.fullZip) return planFullZip(planner, page, layout, span);
  throw notSupported(choice === PageLayout.blob ? "Lance's blob encoding" : `Lance's page layout number ${choice}`);
}

/** Version 2.1 and later: every leaf tells of all the layers above it. */
async function planLeveled(field: LanceField, depth: number, span: Span, locate: Locator): Promise<Found> {
  const place = locate(field);
  if (!isLeaf(field)) {
    const children = await Promise.all(field.children.map((child) => planLeveled(child, depth + 1, span, locate)));
    if (children.every((child) => child === undefined)) {
      if (place === undefined) return undefined;
      throw notSupported("a packed or empty struct in a Lance file");
    }
    return (stored, arena) => {
      const decoded = children.map((child) => child?.(stored, arena));
      const [{ above }] = decoded.filter((child) => child !== undefined);
      return { tree: { values: above[depth], children: decoded.map((child) => child?.tree) }, above };
    };
  }
  if (place === undefined) return undefined;
  const { planner, column } = place;
  const pages = await Promise.all(
    overlapping(planner.pages(column), span).map((part) => planPage(planner, part.page, part.span, field)),
  );
  return (stored, arena) => {
    const parts = pages.map((decode) => decode(stored, arena));
    check(
      parts.every(({ length }) => length === depth + 1),
      "a page is not nested as its column is",
    );
    const above = parts[0].map((_, layer) =>
      joined(
        parts.map((part) => part[layer]),
        arena,
      ),
    );
    return { tree: { values: above[depth], children: [] }, above };
  };
}

/** The lengths of lists, and the span of their items, which count on from page to page. */
async function planLists(planner: Planner, pages: readonly Page[], span: Span): Promise<[Decoder<Values>[], Span]> {
  const parts = await Promise.all(
    overlapping(pages, span).map(async ({ page, span: own }) => {
      const list = page.encoding.message(ArrayEncoding.list);
      const before = pages.slice(0, pages.indexOf(page));
      const base = before.reduce((sum, { encoding }) => sum + encoding.message(ArrayEncoding.list).size(3), 0);
      const { decode, inner } = await new ArrayPage(planner, page).lengths(list.message(1), list.size(2), own);
      return { decode, start: base + inner.start, end: base + inner.end };
    }),
  );
  return [parts.map(({ decode }) => decode), { start: parts[0].start, end: parts[parts.length - 1].end }];
}

/** Version 2.0: every field has a column, and a struct is never NULL. */
async function planArrays(field: LanceField, span: Span, locate: Locator): Promise<Decoder<Tree | undefined>> {
  const place = locate(field);
  if (place === undefined || span.start >= span.end) return () => undefined;
  const { planner, column } = place;
  const pages = planner.pages(column);
  let [parts, inner]: [Decoder<Values>[], Span] = [[(_, arena) => blank(0, span.end - span.start, arena)], span];
  if (isLeaf(field)) {
    parts = await Promise.all(
      overlapping(pages, span).map(({ page, span: own }) =>
        new ArrayPage(planner, page).plan(page.encoding, own, field),
      ),
    );
  } else if (field.kind !== "struct") {
    [parts, inner] = await planLists(planner, pages, span);
  } else if (pages.some(({ encoding }) => encoding.choice !== ArrayEncoding.struct)) {
    throw notSupported("a packed struct in a Lance file");
  }
  const children = isLeaf(field)
    ? []
    : await Promise.all(field.children.map((child) => planArrays(child, inner, locate)));
  return (stored, arena) => ({
    values: joined(
      parts.map((decode) => decode(stored, arena)),
      arena,
    ),
    children: children.map((decode) => decode(stored, arena)),
  });
}

export async function planColumn(field: LanceField, span: Span, locate: Locator): Promise<Decoder<Tree>> {
  const absent: Decoder<Tree> = (_, arena) => ({ values: nulls(field, span.end - span.start, arena), children: [] });
  if (locate(field)?.hasLevels === false) {
    const decode = await planArrays(field, span, locate);
    return (stored, arena) => decode(stored, arena) ?? absent(stored, arena);
  }
  const decode = await planLeveled(field, 0, span, locate);
  return decode ? (stored, arena) => decode(stored, arena).tree : absent;
}
