-- What the first release published for one small audit, as dumped by pg_dump.
CREATE TABLE public.matchaudit_groups (
    run_id text NOT NULL,
    policy text,
    attribute text,
    value text,
    counted bigint,
    harmed_share double precision,
    moved_share double precision,
    utility double precision,
    baseline_utility double precision,
    gain double precision,
    gain_low double precision,
    gain_high double precision,
    verdict text,
    flagged boolean,
    hidden boolean
);
CREATE TABLE public.matchaudit_people (
    run_id text NOT NULL,
    policy text,
    pool_id text,
    person_id text,
    recorded_location text,
    location text,
    moved boolean,
    outcome bigint,
    score double precision,
    repaired_score double precision,
    model_score double precision
);
CREATE TABLE public.matchaudit_policies (
    run_id text NOT NULL,
    policy text,
    harmed_share double precision,
    certified_share double precision,
    moved_share double precision,
    total_score double precision,
    utility double precision,
    utility_low double precision,
    utility_high double precision,
    utility_least double precision,
    utility_most double precision,
    gain double precision,
    gain_low double precision,
    gain_high double precision,
    model_utility double precision,
    claimed_utility double precision,
    effective_sample double precision,
    unsupported_share double precision,
    verdict text,
    reason text
);
CREATE TABLE public.matchaudit_pools (
    run_id text NOT NULL,
    policy text,
    pool_id text,
    pool_date timestamp with time zone,
    people bigint,
    unplaced bigint,
    counted bigint,
    employed bigint,
    moved bigint,
    moved_employed bigint,
    total_score double precision,
    least_gain bigint,
    most_gain bigint,
    certified boolean,
    harmed boolean,
    expected_gain double precision,
    corrected_gain double precision,
    chance_of_harm double precision,
    gap double precision,
    repair_change double precision,
    repair_least boolean,
    repair_verified boolean
);
CREATE TABLE public.matchaudit_runs (
    run_id text NOT NULL,
    name text,
    as_of timestamp with time zone,
    period_from timestamp with time zone,
    period_to timestamp with time zone,
    program_version text,
    input_digest text,
    settings text,
    warnings text,
    model text,
    evidence text,
    pools bigint,
    people bigint,
    counted bigint,
    employed bigint,
    recorded_utility double precision
);
INSERT INTO public.matchaudit_groups VALUES ('released', 'matcher', 'sex', 'f', 1, NULL, 1, NULL, 1, NULL, NULL, NULL, 'inconclusive', false, true);
INSERT INTO public.matchaudit_groups VALUES ('released', 'matcher', 'sex', 'm', 1, NULL, 1, NULL, 0, NULL, NULL, NULL, 'inconclusive', false, true);
INSERT INTO public.matchaudit_groups VALUES ('released', 'hindsight', 'sex', 'f', 1, NULL, 0, NULL, 1, NULL, NULL, NULL, 'inconclusive', false, true);
INSERT INTO public.matchaudit_groups VALUES ('released', 'hindsight', 'sex', 'm', 1, NULL, 0, NULL, 0, NULL, NULL, NULL, 'inconclusive', false, true);
INSERT INTO public.matchaudit_people VALUES ('released', 'matcher', '1', 'a', 'X', 'Y', true, 1, 0.9, 0.9, NULL);
INSERT INTO public.matchaudit_people VALUES ('released', 'matcher', '1', 'b', 'Y', 'X', true, 0, 0.8, 0.8, NULL);
INSERT INTO public.matchaudit_people VALUES ('released', 'hindsight', '1', 'a', 'X', 'X', false, 1, 0.2, 0.9000999999999999, NULL);
INSERT INTO public.matchaudit_people VALUES ('released', 'hindsight', '1', 'b', 'Y', 'Y', false, 0, 0.1, 0.8, NULL);
INSERT INTO public.matchaudit_policies VALUES ('released', 'matcher', NULL, 0, 1, 1.7000000000000002, NULL, NULL, NULL, 0, 1, NULL, NULL, NULL, NULL, 0.8500000000000001, NULL, NULL, 'inconclusive', 'Without estimates, the range of possible gains includes zero.');
INSERT INTO public.matchaudit_policies VALUES ('released', 'hindsight', NULL, 1, 0, 0.30000000000000004, NULL, NULL, NULL, 0.5, 0.5, NULL, NULL, NULL, NULL, 0.15000000000000002, NULL, NULL, 'inconclusive', 'Everyone with a known outcome is placed the same way on both sides, so nothing differs.');
INSERT INTO public.matchaudit_pools VALUES ('released', 'matcher', '1', NULL, 2, 0, 2, 1, 2, 1, 1.7000000000000002, -1, 1, false, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL);
INSERT INTO public.matchaudit_pools VALUES ('released', 'hindsight', '1', NULL, 2, 0, 2, 1, 0, 0, 0.30000000000000004, 0, 0, true, NULL, NULL, NULL, NULL, 0, 1.4, true, true);
INSERT INTO public.matchaudit_runs VALUES ('released', 'pg', '2026-12-22 22:27:55-06', NULL, NULL, 'devel', '59c2c430a77706534fa643454ec1a44530d522a4e1940b607b2dbcee58a627cc', '{"group_by":["sex"],"publish":{"warehouse":"pg"}}', '["Too few outcomes are known to estimate anything, so the audit gives bounds alone."]', NULL, 'bounds', 1, 2, 2, 1, 0.5);
CREATE INDEX matchaudit_groups_run_id_idx ON public.matchaudit_groups USING btree (run_id);
CREATE INDEX matchaudit_people_run_id_idx ON public.matchaudit_people USING btree (run_id);
CREATE INDEX matchaudit_policies_run_id_idx ON public.matchaudit_policies USING btree (run_id);
CREATE INDEX matchaudit_pools_run_id_idx ON public.matchaudit_pools USING btree (run_id);
CREATE INDEX matchaudit_runs_run_id_idx ON public.matchaudit_runs USING btree (run_id);
