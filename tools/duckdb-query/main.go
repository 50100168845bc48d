// Command duckdb-query runs SQL in an in-memory DuckDB and prints the last
// statement's rows as a JSON array of objects. The SQL is the only argument, or
// standard input without one. Tests use it to read results as an analyst would.
package main

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/duckdb/duckdb-go/v2"
)

// offline keeps DuckDB to the extensions that are linked in, Parquet among them.
const offline = "?autoinstall_known_extensions=false&autoload_known_extensions=false&lock_configuration=true"

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "duckdb-query:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	query, err := readQuery(args)
	if err != nil {
		return err
	}
	db, err := sql.Open("duckdb", offline)
	if err != nil {
		return err
	}
	defer db.Close()
	rows, err := db.QueryContext(context.Background(), query)
	if err != nil {
		return err
	}
	defer rows.Close()
	objects, err := collect(rows)
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(objects)
}

func readQuery(args []string) (string, error) {
	switch len(args) {
	case 0:
		query, err := io.ReadAll(os.Stdin)
		return string(query), err
	case 1:
		return args[0], nil
	}
	return "", errors.New("usage: duckdb-query [SQL]")
}

func collect(rows *sql.Rows) ([]map[string]any, error) {
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	values, targets := make([]any, len(columns)), make([]any, len(columns))
	for i := range values {
		targets[i] = &values[i]
	}
	objects := []map[string]any{}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		object := make(map[string]any, len(columns))
		for i, column := range columns {
			object[column] = forJSON(values[i])
		}
		objects = append(objects, object)
	}
	return objects, rows.Err()
}

// forJSON makes a decimal a number, and spells out the floats that JSON lacks.
func forJSON(value any) any {
	switch v := value.(type) {
	case duckdb.Decimal:
		return json.Number(v.String())
	case float32:
		return forJSON(float64(v))
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Sprint(v)
		}
	}
	return value
}
