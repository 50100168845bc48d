package activities

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"slices"

	"github.com/matchaudit/matchaudit/internal/output/sheet"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/runs"
	"github.com/matchaudit/matchaudit/internal/warehouse"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
)

var (
	warehouseTypes = map[sheet.Kind]warehouse.Type{
		sheet.KindText: warehouse.Text, sheet.KindNumber: warehouse.Float, sheet.KindInteger: warehouse.Integer,
		sheet.KindBool: warehouse.Boolean, sheet.KindTime: warehouse.Timestamp,
	}
	warehouseValues = runs.Values[warehouse.Value]{
		Text: warehouse.TextValue, Number: warehouse.FloatValue, Integer: warehouse.IntegerValue,
		Bool: warehouse.BooleanValue, Time: warehouse.TimeValue,
	}
	// tablesOfEveryRun are the first format's. A run that was stored in it has no others.
	tablesOfEveryRun = []string{
		schemas.Person{}.Table(), schemas.Pool{}.Table(), schemas.Group{}.Table(), schemas.Policy{}.Table(), schemas.Run{}.Table(),
	}
	errAbandoned = errors.New("the warehouse stopped reading")
)

// writeBack copies the published tables, so the warehouse holds exactly what the Parquet files do.
func (a *attempt) writeBack(ctx context.Context, in step.WriteBackInput) (step.Done, error) {
	var tables []warehouse.Table
	for _, name := range runs.AuditTables {
		columns, err := runs.Columns(ctx, a.store, in.RunID, name)
		if errors.Is(err, fs.ErrNotExist) && !slices.Contains(tablesOfEveryRun, name) {
			continue
		}
		if err != nil {
			return step.Done{}, err
		}
		table := warehouse.Table{Name: cmp.Or(in.Destination.TablePrefix, "matchaudit_") + name}
		if name == (schemas.Run{}).Table() {
			table.Format = schemas.FormatVersion
		}
		for _, column := range columns {
			table.Columns = append(table.Columns, warehouse.Column{Name: column.Name, Type: warehouseTypes[column.Kind]})
		}
		table.Rows = func(yield func([]warehouse.Value, error) bool) {
			err := runs.Scan(ctx, a.store, in.RunID, name, warehouseValues, func(row []warehouse.Value) error {
				if !yield(row, nil) {
					return errAbandoned
				}
				return nil
			})
			if err != nil && !errors.Is(err, errAbandoned) {
				yield(nil, err)
			}
		}
		tables = append(tables, table)
	}
	destination, err := a.config.OpenWarehouse(in.Destination.Warehouse)
	if err != nil {
		return step.Done{}, err
	}
	defer func() { _ = destination.Close() }()
	return step.Done{}, destination.Publish(ctx, in.RunID, tables)
}
