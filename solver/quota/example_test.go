package quota_test

import (
	"fmt"
	"log"
	"time"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver/quota"
)

// arrival is a pool of one person, with chances of work at Harbour and at Uplands.
func arrival(id string, date time.Time, harbour, uplands float64) *pool.Pool {
	return &pool.Pool{
		ID: id, Date: date, Locations: []string{"Harbour", "Uplands"}, Capacity: []int{0, 0},
		People: []pool.Person{pool.NewPerson(id)}, Scores: pool.Matrix{Cols: 2, Data: []float64{harbour, uplands}},
	}
}

// Harbour has one place for the year. The first arrival would do a little better there,
// but last year's arrivals suggest that someone will come who needs it much more.
func ExamplePlanner() {
	start, end := time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC), time.Date(2025, 12, 31, 0, 0, 0, 0, time.UTC)
	table := quota.Table{Rows: []quota.Row{
		{Location: "Harbour", Capacity: 1, Start: start, End: end},
		{Location: "Uplands", Capacity: 3, Start: start, End: end},
	}}
	for _, greedy := range []bool{true, false} {
		planner, err := quota.NewPlanner(table, quota.Options{Expect: 4, Greedy: greedy})
		if err != nil {
			log.Fatal(err)
		}
		lastYear := arrival("past", start.AddDate(0, -3, 0), 0.9, 0.2)
		if err := planner.Record(lastYear, lastYear.Recorded()); err != nil {
			log.Fatal(err)
		}
		var total quota.Total
		for _, p := range []*pool.Pool{arrival("first", start, 0.5, 0.4), arrival("second", start.AddDate(0, 9, 0), 0.9, 0.2)} {
			decision, err := planner.Place(p)
			if err != nil {
				log.Fatal(err)
			}
			total.Add(p, decision.Placement)
			fmt.Printf("%s to %s, ", p.ID, p.LocationName(decision.Placement[0]))
		}
		fmt.Printf("for %.1f jobs\n", total.Score)
	}
	// Output:
	// first to Harbour, second to Uplands, for 0.7 jobs
	// first to Uplands, second to Harbour, for 1.3 jobs
}
