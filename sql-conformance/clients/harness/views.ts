/** Postgres lays a view's definition out anew, where Colonnade gives it as it was written: on one line, in the shop. */
export function withViewOnOneLine(output: string): string {
  return output.replace(/SELECT customer_id,.*?GROUP BY customer_id/gs, (definition) =>
    definition.replace(/(\s|\\n)+/g, " "),
  );
}
