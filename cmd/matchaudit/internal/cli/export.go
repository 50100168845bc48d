package cli

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchaudit/matchaudit/internal/config"
	"github.com/matchaudit/matchaudit/internal/output/sheet"
	"github.com/matchaudit/matchaudit/internal/storage/runs"
	"github.com/matchaudit/matchaudit/internal/storage/store"
)

var sheetValues = runs.Values[sheet.Value]{Text: sheet.Text, Number: sheet.Number, Integer: sheet.Integer, Bool: sheet.Bool, Time: sheet.Time}

func (a *app) export() *cobra.Command {
	var out string
	command := &cobra.Command{
		Use:     "export RUN TABLE",
		Short:   "Print a result table as CSV",
		Long:    "Export prints a published table. RUN is a run's id or `latest`, and TABLE one of " + strings.Join(runs.Tables, ", ") + ".",
		Example: "  matchaudit export latest pools > pools.csv\n  matchaudit export latest groups --out groups.xlsx",
		Args:    exactArgs("RUN", "TABLE"),
	}
	command.Flags().StringVar(&out, "out", "", "write a `file` instead: .csv, .parquet or .xlsx")
	command.RunE = a.stored(func(ctx context.Context, _ *config.Config, storage *store.Store, args []string) (err error) {
		id, table := args[0], args[1]
		if id == "latest" {
			id, err = runs.Latest(ctx, storage, table)
			if err != nil {
				return err
			}
		}
		columns, err := runs.Columns(ctx, storage, id, table)
		if err != nil {
			return err
		}
		if a.json && out == "" {
			return a.exportJSON(ctx, storage, id, table, columns)
		}
		var w *sheet.Writer
		if out == "" {
			w = sheet.NewCSV(a.stdout, columns)
		} else {
			w, err = sheet.Create(out, columns)
		}
		if err != nil {
			return err
		}
		defer w.Discard()
		if err := runs.Scan(ctx, storage, id, table, sheetValues, func(row []sheet.Value) error { return w.Write(row...) }); err != nil {
			return err
		}
		return w.Close()
	})
	return command
}

func encoded[T any](value T) json.RawMessage {
	text, _ := json.Marshal(value) // Only a NaN fails, and becomes null.
	return text
}

// exportJSON streams an array with an object for each row.
func (a *app) exportJSON(ctx context.Context, storage *store.Store, id, table string, columns []sheet.Column) error {
	values := runs.Values[json.RawMessage]{
		Text: encoded[string], Number: encoded[float64], Integer: encoded[int64], Bool: encoded[bool], Time: encoded[time.Time],
	}
	w, separator, object := bufio.NewWriter(a.stdout), "", map[string]json.RawMessage{}
	fmt.Fprint(w, "[")
	err := runs.Scan(ctx, storage, id, table, values, func(row []json.RawMessage) error {
		for i, cell := range row {
			object[columns[i].Name] = cell
		}
		_, err := fmt.Fprintf(w, "%s\n%s", separator, encoded(object))
		separator = ","
		return err
	})
	if err != nil {
		return err
	}
	fmt.Fprintln(w, "\n]")
	return w.Flush()
}
