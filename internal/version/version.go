// Package version names this build of the program.
package version

import "runtime/debug"

const module = "github.com/matchaudit/matchaudit"

// stamp is set by the linker in `make build`.
var stamp string

// String returns the linker's stamp, else the module's version, else "devel".
func String() string {
	if stamp != "" {
		return stamp
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "devel"
}
