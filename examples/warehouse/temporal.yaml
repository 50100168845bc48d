# A monthly audit of the tables in schema.sql, published back to the same database.
#
#     export AGENCY_DSN=postgres://analyst@localhost/agency
#     psql "$AGENCY_DSN" -f schema.sql
#     matchaudit doctor
#     matchaudit audit --name monthly     # once, now
#     matchaudit serve                    # on the schedule
#     psql "$AGENCY_DSN" -c 'select as_of, policy, harmed_share, verdict
#                            from matchaudit_runs join matchaudit_policies using (run_id)'

warehouses:
  agency: {driver: postgres, dsn_env: AGENCY_DSN}

audits:
  monthly:
    people:
      warehouse: agency
      query: >
        select to_char(arrived, 'YYYY-MM') as pool_id, client_no as person_id,
               date_trunc('month', arrived)::date as pool_date,
               city as location, employed as outcome, education, sex
        from placements
        where date_trunc('month', arrived) >= :from and date_trunc('month', arrived) < :to
    scores:
      warehouse: agency
      query: >
        select to_char(arrived, 'YYYY-MM') as pool_id, client_no as person_id, s.city as location, chance as score
        from predictions s join placements using (client_no)
        where date_trunc('month', arrived) >= :from and date_trunc('month', arrived) < :to
    capacities: {warehouse: agency, query: select * from capacities}
    schedule: {cron: "0 6 1 * *", timezone: America/New_York}
    window: 365d
    outcome_lag: 90d
    features: [education, sex]
    group_by: [sex]
    publish: {warehouse: agency, table_prefix: matchaudit_}
