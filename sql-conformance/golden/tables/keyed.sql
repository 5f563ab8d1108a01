CREATE TEMP TABLE "Parts" (
  id int PRIMARY KEY,
  code varchar(8) NOT NULL DEFAULT 'none' CHECK (code <> '' AND id > 0),
  "Unit Price" numeric(10,2) DEFAULT 1.5 CHECK ("Unit Price" >= 0 OR "Unit Price" IS NULL),
  stock bigint DEFAULT -1,
  tags text[] DEFAULT '{}',
  made timestamp(3) DEFAULT now(),
  life interval day to second(2),
  sold boolean DEFAULT false,
  grade char(2) CHECK (grade IN ('a', 'b')),
  weight float8 DEFAULT 2 * (3 + 4) CHECK (NOT abs(weight) > 100),
  UNIQUE (stock, code)
);

CREATE TEMP TABLE bins (label text UNIQUE NULLS NOT DISTINCT, id uuid, day date, doc jsonb);

CREATE TEMP VIEW cheap AS SELECT id, code FROM "Parts";

COMMENT ON TABLE "Parts" IS 'What we sell';

COMMENT ON COLUMN "Parts".stock IS 'On the shelf';
