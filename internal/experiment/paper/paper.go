// Package paper holds the results in Lee, Corvelo Benz, Thejaswi and
// Gomez-Rodriguez, "Matchings, Predictions and Counterfactual Harm in Refugee
// Resettlement Processes" (2024), for 5,000 pools of 100 with 500 test pools.
package paper

import (
	_ "embed" // the two tables
	"slices"
	"strconv"
	"strings"
)

// HarmBias is the bias at which the paper reports harm.
const HarmBias = 0.6

var (
	//go:embed paper_harm.csv
	harmTable string
	//go:embed paper_utility_by_bias.csv
	utilityTable string
)

// Figures returns a policy's harmed share and utility, and the default policy's. Each is nil unless the paper gives it.
func Figures(policy string, noise, bias float64) (harmedShare, utility, recordedUtility *float64) {
	// The default policy does not see the classifier, so its utility holds at any bias.
	recordedUtility = lookUp(harmTable, "recorded_utility", noise)
	if bias != HarmBias {
		return nil, lookUp(utilityTable, policy+"_utility", bias, noise), recordedUtility
	}
	if percent := lookUp(harmTable, policy+"_harmed_pct", noise); percent != nil {
		harmedShare = new(*percent / 100)
	}
	return harmedShare, lookUp(harmTable, policy+"_utility", noise), recordedUtility
}

// lookUp returns a column's value in the row that starts with key.
func lookUp(table, column string, key ...float64) *float64 {
	lines := strings.Fields(table)
	index := slices.Index(strings.Split(lines[0], ","), column)
	for _, line := range lines[1:] {
		var row []float64
		for field := range strings.SplitSeq(line, ",") {
			value, _ := strconv.ParseFloat(field, 64) // The tables hold only numbers.
			row = append(row, value)
		}
		if index >= 0 && slices.Equal(row[:len(key)], key) {
			return &row[index]
		}
	}
	return nil
}
