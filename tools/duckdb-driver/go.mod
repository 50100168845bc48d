module github.com/matchaudit/matchaudit/tools/duckdb-driver

go 1.26.8
