package api

import (
	"errors"
	"slices"
)

var errCategories = errors.New("categories says which of the features are codes: name each of them in features too")

func allAmong(names, among []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(among, name) })
}
