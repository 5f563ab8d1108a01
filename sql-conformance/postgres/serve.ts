// Runs the reference Postgres until interrupted: `npm run postgres -- PORT`.
import { startCluster } from "./cluster.ts";

const cluster = startCluster(Number(process.argv[2] ?? 5418));
console.log(`psql -h 127.0.0.1 -p ${cluster.port} -U ${cluster.user}`);
const keepAlive = setInterval(() => {}, 60_000);
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, () => {
    clearInterval(keepAlive);
    cluster.stop();
  });
}
