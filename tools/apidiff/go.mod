module github.com/matchaudit/matchaudit/tools/apidiff

go 1.26.8

require golang.org/x/exp v0.0.0-20260611194520-c48552f49976

require golang.org/x/tools v0.46.0 // indirect
