-- Writes the DuckDB fixtures from history/people.csv. Run it in this folder.
create table people as select
    pool_id, person_id, pool_date::date as pool_date, case_id, size::utinyint as size, job_seeker::boolean as job_seeker,
    location::enum('Lyon', 'New York', 'Zürich') as location, fixed_location, outcome::boolean as outcome,
    propensity::decimal(18, 6) as propensity, age::decimal(5, 2) as age, language,
    "score_Lyon"::decimal(38, 18) as "score_Lyon", "score_New York"::decimal(4, 3) as "score_New York",
    "score_Zürich"::float as "score_Zürich", [1, 2] as visits, {'floor': 3} as address
from read_csv('history/people.csv', all_varchar = true);
copy people to 'duckdb.parquet';
copy (select * replace (pool_date::timestamp_ns as pool_date, "score_Lyon"::double as "score_Lyon") from people)
    to 'duckdb_v2.parquet' (parquet_version v2, compression zstd);
copy people to 'duckdb_parts' (format parquet, partition_by (pool_id));
