package source

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/matchaudit/matchaudit/internal/api/dialect"
)

// Files holds the paths of the tables. All but People may be blank.
type Files struct {
	People     string `json:"people"`
	Capacities string `json:"capacities,omitempty"`
	Scores     string `json:"scores,omitempty"`
	Quotas     string `json:"quotas,omitempty"`
}

// Locate finds the tables of DATA: a people file, a folder of its Parquet
// parts, or a folder with people.* and perhaps capacities.* and scores.*.
func Locate(data string) (Files, error) {
	info, err := os.Stat(data)
	if err != nil {
		return Files{}, pathFault(data, err)
	}
	if !info.IsDir() {
		return Files{People: data}, nil
	}
	entries, err := os.ReadDir(data)
	if err != nil {
		return Files{}, pathFault(data, err)
	}
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	files, err := LocateNames(data, names)
	for _, name := range []*string{&files.People, &files.Capacities, &files.Scores, &files.Quotas} {
		if *name != "" {
			*name = filepath.Join(data, *name)
		}
	}
	return files, err
}

// LocateNames is Locate for a listing, such as a bucket's. The names are relative
// to the folder, with slashes, and may run to any depth. Each result is a file
// or folder directly in it, or "." where the folder itself holds the people's parts.
func LocateNames(folder string, names []string) (Files, error) {
	var entries []string
	for _, name := range names {
		entry, _, _ := strings.Cut(strings.TrimPrefix(name, "/"), "/")
		if entry != "" && !isBookkeeping(entry) {
			entries = append(entries, entry)
		}
	}
	slices.Sort(entries)
	entries = slices.Compact(entries)

	var faults Faults
	find := func(role Role) string {
		found := entriesFor(role, entries)
		if len(found) > 1 {
			faults.Add(Faultf(folder, "both %s and %s could be the %s table; keep one, or name the file", found[0], found[1], role))
		}
		return append(found, "")[0]
	}
	files := Files{People: find(People), Capacities: find(Capacities), Scores: find(Scores), Quotas: find(Quotas)}
	if files == (Files{}) && slices.ContainsFunc(entries, isPart) {
		files.People = "."
	}
	if files.People == "" {
		faults.Add(Faultf(folder, "the folder has no people file, such as people.csv, people.xlsx or people.parquet"))
	}
	if err := faults.Err(); err != nil {
		return Files{}, err
	}
	return files, nil
}

// entriesFor prefers names that can be read. Failing those it returns the others,
// so that capacities.ods is refused and not overlooked.
func entriesFor(role Role, entries []string) []string {
	var readable, others []string
	for _, entry := range entries {
		stem, _, _ := strings.Cut(entry, ".")
		switch {
		case dialect.Fold(stem) != string(role):
		case path.Ext(entry) == "" || hasExtension(entry, slices.Concat(textExtensions, parquetExtensions, workbookExtensions)):
			readable = append(readable, entry)
		default:
			others = append(others, entry)
		}
	}
	if len(readable) > 0 {
		return readable
	}
	return others
}

func isPart(entry string) bool {
	return hasExtension(entry, parquetExtensions) || strings.Contains(entry, "=")
}

// isBookkeeping is true of _SUCCESS, checksums and the like.
func isBookkeeping(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasSuffix(name, "_$folder$") ||
		strings.HasPrefix(name, "_") && !strings.Contains(name, "=")
}
