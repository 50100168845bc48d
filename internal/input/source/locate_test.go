package source

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestLocateNames(t *testing.T) {
	for names, want := range map[string]Files{
		"people.csv people.csv.bak ~$people.xlsx notes.txt":     {People: "people.csv"},
		"People.XLSX capacities.csv.gz scores/a scores/b":       {People: "People.XLSX", Capacities: "capacities.csv.gz", Scores: "scores"},
		"people.parquet/_SUCCESS people.parquet/part-0.parquet": {People: "people.parquet"},
		"people.csv capacities.ods":                             {People: "people.csv", Capacities: "capacities.ods"},
		"_SUCCESS part-0.parquet":                               {People: "."},
		"year=2025/000_0":                                       {People: "."},
	} {
		got, err := LocateNames("data", strings.Fields(names))
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	for names, want := range map[string]string{
		"people.csv people.parquet":           "data: both people.csv and people.parquet could be the people table",
		"arrivals.parquet capacities.parquet": "data: the folder has no people file",
	} {
		_, err := LocateNames("data", strings.Fields(names))
		require.ErrorIs(t, err, ErrBadInput)
		require.ErrorContains(t, err, want)
	}
	_, err := Locate(filepath.Join(t.TempDir(), "absent"))
	require.ErrorIs(t, err, ErrBadInput)
}

func TestFolders(t *testing.T) {
	read := func(parts map[string]string) ([][]string, error) {
		dir := filepath.Join(t.TempDir(), "people")
		for name, content := range parts {
			require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
			require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
		}
		table, err := OpenAs(People, dir, Dialect{})
		if err != nil {
			return nil, err
		}
		return drain(t, table)
	}
	ab, ba := parquetOf(t, []struct{ A, B int32 }{{1, 2}}), parquetOf(t, []struct{ B, A int32 }{{4, 3}})
	rows, err := read(map[string]string{"k=a%2Fb/0.parquet": ab, "k=__HIVE_DEFAULT_PARTITION__/0.parquet": ba})
	require.NoError(t, err)
	require.Equal(t, [][]string{{"B", "A", "k"}, {"4", "3", ""}, {"2", "1", "a/b"}}, rows)

	for want, parts := range map[string]map[string]string{
		"people/1.parquet: its columns differ from those of people/0.parquet": {"0.parquet": ab, "1.parquet": parquetOf(t, typedRows)},
		"people/1.parquet: the Parquet file is cut short":                     {"0.parquet": ab, "1.parquet": ab[:20]},
		"keeps deleted rows":   {"0.parquet": ab, "_delta_log/0.json": ""},
		"has not finished":     {"0.parquet": ab, "_temporary/0": ""},
		"has no files of data": {"_SUCCESS": ""},
	} {
		_, err := read(parts)
		require.ErrorIs(t, err, ErrBadInput)
		require.ErrorContains(t, err, want)
	}
}
