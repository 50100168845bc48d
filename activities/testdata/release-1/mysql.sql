-- What the first release published for one small audit, as dumped by mariadb-dump.
CREATE TABLE `matchaudit_groups` (
  `run_id` varchar(255) NOT NULL,
  `policy` mediumtext DEFAULT NULL,
  `attribute` mediumtext DEFAULT NULL,
  `value` mediumtext DEFAULT NULL,
  `counted` bigint(20) DEFAULT NULL,
  `harmed_share` double DEFAULT NULL,
  `moved_share` double DEFAULT NULL,
  `utility` double DEFAULT NULL,
  `baseline_utility` double DEFAULT NULL,
  `gain` double DEFAULT NULL,
  `gain_low` double DEFAULT NULL,
  `gain_high` double DEFAULT NULL,
  `verdict` mediumtext DEFAULT NULL,
  `flagged` tinyint(1) DEFAULT NULL,
  `hidden` tinyint(1) DEFAULT NULL,
  KEY `run_id` (`run_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `matchaudit_groups` VALUES
('released','matcher','sex','f',1,NULL,1,NULL,1,NULL,NULL,NULL,'inconclusive',0,1),
('released','matcher','sex','m',1,NULL,1,NULL,0,NULL,NULL,NULL,'inconclusive',0,1),
('released','hindsight','sex','f',1,NULL,0,NULL,1,NULL,NULL,NULL,'inconclusive',0,1),
('released','hindsight','sex','m',1,NULL,0,NULL,0,NULL,NULL,NULL,'inconclusive',0,1);
CREATE TABLE `matchaudit_people` (
  `run_id` varchar(255) NOT NULL,
  `policy` mediumtext DEFAULT NULL,
  `pool_id` mediumtext DEFAULT NULL,
  `person_id` mediumtext DEFAULT NULL,
  `recorded_location` mediumtext DEFAULT NULL,
  `location` mediumtext DEFAULT NULL,
  `moved` tinyint(1) DEFAULT NULL,
  `outcome` bigint(20) DEFAULT NULL,
  `score` double DEFAULT NULL,
  `repaired_score` double DEFAULT NULL,
  `model_score` double DEFAULT NULL,
  KEY `run_id` (`run_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `matchaudit_people` VALUES
('released','matcher','1','a','X','Y',1,1,0.9,0.9,NULL),
('released','matcher','1','b','Y','X',1,0,0.8,0.8,NULL),
('released','hindsight','1','a','X','X',0,1,0.2,0.9000999999999999,NULL),
('released','hindsight','1','b','Y','Y',0,0,0.1,0.8,NULL);
CREATE TABLE `matchaudit_policies` (
  `run_id` varchar(255) NOT NULL,
  `policy` mediumtext DEFAULT NULL,
  `harmed_share` double DEFAULT NULL,
  `certified_share` double DEFAULT NULL,
  `moved_share` double DEFAULT NULL,
  `total_score` double DEFAULT NULL,
  `utility` double DEFAULT NULL,
  `utility_low` double DEFAULT NULL,
  `utility_high` double DEFAULT NULL,
  `utility_least` double DEFAULT NULL,
  `utility_most` double DEFAULT NULL,
  `gain` double DEFAULT NULL,
  `gain_low` double DEFAULT NULL,
  `gain_high` double DEFAULT NULL,
  `model_utility` double DEFAULT NULL,
  `claimed_utility` double DEFAULT NULL,
  `effective_sample` double DEFAULT NULL,
  `unsupported_share` double DEFAULT NULL,
  `verdict` mediumtext DEFAULT NULL,
  `reason` mediumtext DEFAULT NULL,
  KEY `run_id` (`run_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `matchaudit_policies` VALUES
('released','matcher',NULL,0,1,1.7000000000000002,NULL,NULL,NULL,0,1,NULL,NULL,NULL,NULL,0.8500000000000001,NULL,NULL,'inconclusive','Without estimates, the range of possible gains includes zero.'),
('released','hindsight',NULL,1,0,0.30000000000000004,NULL,NULL,NULL,0.5,0.5,NULL,NULL,NULL,NULL,0.15000000000000002,NULL,NULL,'inconclusive','Everyone with a known outcome is placed the same way on both sides, so nothing differs.');
CREATE TABLE `matchaudit_pools` (
  `run_id` varchar(255) NOT NULL,
  `policy` mediumtext DEFAULT NULL,
  `pool_id` mediumtext DEFAULT NULL,
  `pool_date` datetime(6) DEFAULT NULL,
  `people` bigint(20) DEFAULT NULL,
  `unplaced` bigint(20) DEFAULT NULL,
  `counted` bigint(20) DEFAULT NULL,
  `employed` bigint(20) DEFAULT NULL,
  `moved` bigint(20) DEFAULT NULL,
  `moved_employed` bigint(20) DEFAULT NULL,
  `total_score` double DEFAULT NULL,
  `least_gain` bigint(20) DEFAULT NULL,
  `most_gain` bigint(20) DEFAULT NULL,
  `certified` tinyint(1) DEFAULT NULL,
  `harmed` tinyint(1) DEFAULT NULL,
  `expected_gain` double DEFAULT NULL,
  `corrected_gain` double DEFAULT NULL,
  `chance_of_harm` double DEFAULT NULL,
  `gap` double DEFAULT NULL,
  `repair_change` double DEFAULT NULL,
  `repair_least` tinyint(1) DEFAULT NULL,
  `repair_verified` tinyint(1) DEFAULT NULL,
  KEY `run_id` (`run_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `matchaudit_pools` VALUES
('released','matcher','1',NULL,2,0,2,1,2,1,1.7000000000000002,-1,1,0,NULL,NULL,NULL,NULL,0,NULL,NULL,NULL),
('released','hindsight','1',NULL,2,0,2,1,0,0,0.30000000000000004,0,0,1,NULL,NULL,NULL,NULL,0,1.4,1,1);
CREATE TABLE `matchaudit_runs` (
  `run_id` varchar(255) NOT NULL,
  `name` mediumtext DEFAULT NULL,
  `as_of` datetime(6) DEFAULT NULL,
  `period_from` datetime(6) DEFAULT NULL,
  `period_to` datetime(6) DEFAULT NULL,
  `program_version` mediumtext DEFAULT NULL,
  `input_digest` mediumtext DEFAULT NULL,
  `settings` mediumtext DEFAULT NULL,
  `warnings` mediumtext DEFAULT NULL,
  `model` mediumtext DEFAULT NULL,
  `evidence` mediumtext DEFAULT NULL,
  `pools` bigint(20) DEFAULT NULL,
  `people` bigint(20) DEFAULT NULL,
  `counted` bigint(20) DEFAULT NULL,
  `employed` bigint(20) DEFAULT NULL,
  `recorded_utility` double DEFAULT NULL,
  KEY `run_id` (`run_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `matchaudit_runs` VALUES
('released','my','2026-12-23 04:27:56.000000',NULL,NULL,'devel','59c2c430a77706534fa643454ec1a44530d522a4e1940b607b2dbcee58a627cc','{\"group_by\":[\"sex\"],\"publish\":{\"warehouse\":\"my\"}}','[\"Too few outcomes are known to estimate anything, so the audit gives bounds alone.\"]',NULL,'bounds',1,2,2,1,0.5);
