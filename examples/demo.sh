#!/usr/bin/env bash
# Simulates an agency's history, trains two policies on it, audits a later year and places new arrivals.
# Run it from the checkout, through `make demo`. It writes only demo/.
set -euo pipefail

export MATCHAUDIT_HOME=demo/home
features=age,education,region,sex

step() {
	printf '\n== %s\n$ matchaudit %s\n\n' "$1" "${*:2}"
	bin/matchaudit "${@:2}"
}

step "Past placements, by caseworkers who choose well three times in four" \
	simulate --out demo/history --pools 1000 --noise 0.25 --seed 1
step "Pools that no model will have seen" \
	simulate --out demo/later --pools 300 --noise 0.25 --seed 2
step "The transformer learns the repair, briefly" \
	train demo/history --name repair --epochs 10 --epsilon 1
step "The calibrated policy learns from outcomes and from the caseworkers" \
	train demo/history --name advice --policy calibrated --features $features
step "An audit by the true probabilities, which only simulated data have" \
	audit demo/later --model repair
step "An audit by estimates, as an agency would run it" \
	audit demo/later --model advice --ignore-truth --features $features --group-by sex,region
step "New arrivals" \
	simulate --out demo/arrivals --pools 3 --noise 0.25 --seed 3 --no-truth
step "Placed by the transformer" \
	place demo/arrivals --model repair --out demo/placed.csv
step "Advice on the caseworkers' own proposal" \
	place demo/arrivals --model advice --max-harm 0.2 --out demo/advice.xlsx

printf '\nOpen the last report in a browser, or go on with: bin/matchaudit --home %s runs list\n' "$MATCHAUDIT_HOME"
