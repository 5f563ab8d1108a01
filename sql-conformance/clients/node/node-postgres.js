import pg from "pg";

const client = new pg.Client();
await client.connect();
for (const table of ["customers", "products", "orders", "order_items", "stock.warehouses", "stock.levels"]) {
  const { fields, rows } = await client.query(`SELECT * FROM ${table} ORDER BY 1, 2`);
  console.log(fields.map(({ name, dataTypeID, dataTypeModifier }) => [name, dataTypeID, dataTypeModifier]).join(" "));
  for (const row of rows) console.log(JSON.stringify(row));
}
await client.end();
