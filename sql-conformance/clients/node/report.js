import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";

/** More often than drivers run a statement before they change how they send it. */
export const RUNS = [1, 2, 3, 4, 5, 6, 7];

export const TLS = { ca: readFileSync(process.env.SERVER_CERTIFICATE) };
export const READER = { user: "reader", password: "reader password" };
export const TABLES = ["customers", "products", "orders", "order_items", "stock.warehouses", "stock.levels"];

export async function poll(isDone) {
  for (let tries = 0; tries < 200; tries++) {
    await setTimeout(50);
    if (await isDone()) return;
  }
  throw new Error("it never happened");
}

function print(value) {
  const spell = (item) => JSON.stringify(item, (_, part) => (typeof part === "bigint" ? `${part}n` : part));
  for (const item of Array.isArray(value) ? value : [value]) console.log(typeof item === "string" ? item : spell(item));
}

/** Prints what `work` returns. If it throws, the program goes on, and fails in the end. */
export async function show(title, work) {
  console.log(`# ${title}`);
  try {
    print(await work());
  } catch (error) {
    console.error(`${title}: ${error.stack} ${error.cause ?? ""}`);
    process.exitCode = 1;
  }
}

export function showRuns(title, work) {
  return show(title, async () => {
    const results = [];
    for (const run of RUNS) results.push(await work(run));
    return results;
  });
}

/** Prints the error that `work` must throw. */
export function showRefusal(title, work, describe = ({ code, message }) => ({ code, message })) {
  return show(title, async () => {
    try {
      await work();
    } catch (error) {
      return describe(error);
    }
    throw new Error("it was not refused");
  });
}
