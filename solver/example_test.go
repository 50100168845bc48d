package solver_test

import (
	"fmt"
	"log"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

func arrivals() *pool.Pool {
	return &pool.Pool{
		Locations: []string{"North", "South"},
		Capacity:  []int{1, 2},
		People:    []pool.Person{pool.NewPerson("a"), pool.NewPerson("b"), pool.NewPerson("c")},
		Scores: pool.Matrix{Cols: 2, Data: []float64{
			0.9, 0.3,
			0.7, 0.5,
			pool.Forbidden(), 0.4,
		}},
	}
}

func ExampleMatch() {
	p := arrivals()
	matching, err := solver.Match(p)
	if err != nil {
		log.Fatal(err)
	}
	for i, l := range matching.Placement {
		fmt.Println(p.People[i].ID, p.Locations[l])
	}
	fmt.Printf("score %.1f, prices %.1f\n", matching.Score, matching.Prices)
	// Output:
	// a North
	// b South
	// c South
	// score 1.8, prices [0.2 0.0]
}

func ExampleMatch_families() {
	p := arrivals()
	p.People[0].CaseID, p.People[1].CaseID = "family", "family"
	p.Capacity = []int{2, 2}
	matching, err := solver.Match(p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(matching.Placement, matching.MostPlaced, matching.Gap)
	// Output: [0 0 1] true 0
}

func ExampleRepair() {
	p := arrivals()
	p.People[1].Location, p.People[1].Outcome = 0, pool.Employed // b found work in the North
	repaired, err := solver.Repair(p, 0.001)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("placement %v, change %.1f, verified %v\n", repaired.Placement, repaired.Change, repaired.Verified)
	// Output: placement [1 0 1], change 0.4, verified true
}

func ExampleExplain() {
	p := arrivals()
	p.People[2].Size = 3
	matching, err := solver.Match(p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(solver.Explain(p, matching.Placement)[2])
	// Output: the case is larger than any allowed location: it needs 3 places and the largest has 2
}

func ExampleLottery() {
	p := arrivals()
	placement, err := solver.Lottery(p, 42)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Occupancy(placement), p.Locations[placement[2]])
	// Output: [1 2] South
}
