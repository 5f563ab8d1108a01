import { relative } from "node:path";

export default {
  dialect: "postgresql",
  dbCredentials: {
    url: `${process.env.DATABASE_URL}?sslmode=verify-full&sslrootcert=${process.env.SERVER_CERTIFICATE}`,
  },
  schemaFilter: ["public", "stock"],
  out: relative(".", process.env.SCRATCH),
};
