// Reads the shop through pgx, in each of its query modes.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const runs = 8

var ctx = context.Background()

type query struct {
	sql        string
	parameters func(run int) []any
}

var queries = []query{
	{"SELECT * FROM customers WHERE id = $1", func(n int) []any { return []any{n} }},
	{"SELECT * FROM products WHERE price > $1 AND weight < $2 ORDER BY id", func(n int) []any { return []any{3.5 * float64(n), n} }},
	{"SELECT * FROM orders ORDER BY id LIMIT $1 OFFSET $2", func(n int) []any { return []any{3, 3 * n} }},
	{"SELECT status, avg(total), max(shipped_at - placed_at) FROM orders WHERE placed_at >= $1 GROUP BY 1 ORDER BY 1", func(n int) []any {
		return []any{time.Date(2025, time.Month(n), 1, 0, 0, 0, 123456789, time.FixedZone("", 7200))}
	}},
	{"SELECT id, name FROM customers WHERE name ILIKE $1 AND active = $2 ORDER BY id", func(n int) []any { return []any{"o'%", n != 4} }},
	{"SELECT id FROM products WHERE thumbnail = $1", func(n int) []any { return []any{[]byte{0, 255, byte(n)}} }},
	{"SELECT id, ROW(name, born) FROM customers WHERE id = ANY($1) OR tags && $2 AND id < 9 ORDER BY id", func(n int) []any {
		return []any{[]int{n, 2 * n}, []string{"two words"}}
	}},
}

func show(rows pgx.Rows, _ error) error {
	for _, field := range rows.FieldDescriptions() {
		fmt.Print(field.Name, ":", field.DataTypeOID, ":", field.TypeModifier, ":", field.TableAttributeNumber, " ")
	}
	fmt.Println()
	for rows.Next() {
		values, err := rows.Values()
		if err != nil {
			return err
		}
		fmt.Println(values...)
	}
	fmt.Println(rows.CommandTag())
	return rows.Err()
}

func refused(err error) error {
	var refusal *pgconn.PgError
	if !errors.As(err, &refusal) {
		return fmt.Errorf("expected the server's error, got %v", err)
	}
	fmt.Println("refused:", refusal.Code, refusal.Message, refusal.Position)
	return nil
}

func browse(conn *pgx.Conn) error {
	err := errors.Join(conn.Ping(ctx), show(conn.Query(ctx, `SELECT table_name, column_name, data_type, ordinal_position
		FROM information_schema.columns WHERE table_schema = ANY($1) ORDER BY 1, 4`, []string{"public", "stock"})))
	if err != nil {
		return err
	}
	types, err := conn.LoadTypes(ctx, []string{"stock.levels", "stock._levels"})
	for _, each := range types {
		fmt.Printf("%s %T\n", each.Name, each.Codec)
	}
	return err
}

func parameters(conn *pgx.Conn) (err error) {
	for mode := pgx.QueryExecModeCacheStatement; mode <= pgx.QueryExecModeSimpleProtocol; mode++ {
		for _, each := range queries {
			fmt.Println(mode, each.sql)
			for run := 1; run <= runs; run++ {
				err = errors.Join(err, show(conn.Query(ctx, each.sql, append([]any{mode}, each.parameters(run)...)...)))
			}
		}
	}
	return err
}

func batches(conn *pgx.Conn) error {
	var good, bad pgx.Batch
	for run := 1; run <= runs; run++ {
		for _, each := range queries {
			good.Queue(each.sql, each.parameters(run)...).Query(func(rows pgx.Rows) error { return show(rows, nil) })
		}
		bad.Queue("SELECT 1 / (id - 3) FROM customers WHERE id = $1", run)
	}
	return errors.Join(refused(conn.SendBatch(ctx, &bad).Close()), conn.SendBatch(ctx, &good).Close())
}

func pages(conn *pgx.Conn) error {
	options := pgx.TxOptions{IsoLevel: pgx.Serializable, AccessMode: pgx.ReadOnly, DeferrableMode: pgx.Deferrable}
	return pgx.BeginTxFunc(ctx, conn, options, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, "DECLARE pages CURSOR FOR SELECT * FROM orders WHERE id <= $1 ORDER BY id", 50)
		for range runs {
			err = errors.Join(err, show(tx.Query(ctx, "FETCH 7 FROM pages")))
		}
		return err
	})
}

func copyOut(conn *pgx.Conn) error {
	tag, err := conn.PgConn().CopyTo(ctx, os.Stdout, "COPY stock.warehouses TO STDOUT")
	fmt.Println(tag)
	return err
}

func run(options string, step func(*pgx.Conn) error) error {
	conn, err := pgx.Connect(ctx, options)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	return step(conn)
}

func main() {
	directTLS := "sslmode=verify-full sslnegotiation=direct channel_binding=require max_protocol_version=3.2 sslrootcert='" +
		os.Getenv("SERVER_CERTIFICATE") + "'"
	err := errors.Join(run("", browse), run("sslmode=disable", parameters), run("", batches), run("", pages), run(directTLS, copyOut))
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}
