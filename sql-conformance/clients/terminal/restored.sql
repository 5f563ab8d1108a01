\dt depot.*
\di depot.*
\ds depot.*
\d depot.senders
\d depot.parcels
\d depot."Odd Name"
\d depot.labels
\d depot.parcels_id_seq
\d depot.by_email
\dT depot.*
\dp depot.*
SELECT * FROM depot.totals ORDER BY id LIMIT 3;
INSERT INTO depot.senders (email) VALUES ('new@example.com') RETURNING id, name, tier, country, active, tags, profile;
INSERT INTO depot.parcels (sender_id, price) VALUES (21, 10) RETURNING id, label, grams, gross, ratio, kept;
INSERT INTO depot.senders (email) VALUES ('NEW@example.com') ON CONFLICT DO NOTHING;
DELETE FROM depot.parcels WHERE id > 60;
DELETE FROM depot.senders WHERE id > 20;
