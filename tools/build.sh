#!/usr/bin/env bash
# Builds the module tools/NAME into bin/tools/NAME. The binary is kept in the
# user's cache, keyed by the module's files and the Go version, so that a fresh
# clone does not build it again.
set -euo pipefail

name=${1:?usage: tools/build.sh NAME}
root=$(cd "$(dirname "$0")/.." && pwd)
cd "$root/tools/$name"
export GOWORK=off

key=$({ go env GOVERSION GOOS GOARCH; cat ./go.*; find . -name '*.go' -exec cat {} +; } | cksum | tr ' ' -)
cached=${XDG_CACHE_HOME:-$HOME/.cache}/matchaudit/tools/$name-$key

if [[ ! -x $cached ]]; then
	echo "Building $name, once for this version." >&2
	# A module either pins another's command or is a command itself.
	package=$(awk '$1 == "tool" { print $2 }' go.mod)
	mkdir -p "$(dirname "$cached")"
	go build -ldflags '-s -w' -o "$cached.$$" "${package:-.}"
	mv "$cached.$$" "$cached"
fi

mkdir -p "$root/bin/tools"
cp "$cached" "$root/bin/tools/$name.$$"
mv "$root/bin/tools/$name.$$" "$root/bin/tools/$name"
