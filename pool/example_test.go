package pool_test

import (
	"fmt"
	"log"

	"github.com/matchaudit/matchaudit/pool"
)

func ExamplePool() {
	p := &pool.Pool{
		ID:        "week-1",
		Locations: []string{"North", "South"},
		Capacity:  []int{1, 1},
		People:    []pool.Person{pool.NewPerson("a"), pool.NewPerson("b")},
		Scores: pool.Matrix{Cols: 2, Data: []float64{
			0.6, 0.3,
			pool.Forbidden(), 0.4,
		}},
	}
	p.People[0].Location = 1
	if err := p.Validate(); err != nil {
		log.Fatal(err)
	}
	fmt.Println("placement:", p.Recorded())
	fmt.Println("places taken:", p.Occupancy(p.Recorded()))
	fmt.Println("b is barred from the North:", pool.IsForbidden(p.Scores.At(1, 0)))
	// Output:
	// placement: [1 -1]
	// places taken: [0 1]
	// b is barred from the North: true
}

func ExamplePool_Cases() {
	p := &pool.Pool{People: []pool.Person{pool.NewPerson("mother"), pool.NewPerson("single"), pool.NewPerson("children")}}
	p.People[0].CaseID = "family"
	p.People[2].CaseID = "family"
	p.People[2].Size = 3
	for _, c := range p.Cases() {
		fmt.Println("rows", c.Members, "size", c.Size)
	}
	// Output:
	// rows [0 2] size 4
	// rows [1] size 1
}

func ExampleOf() {
	for p, err := range pool.Of(&pool.Pool{ID: "week-1"}, &pool.Pool{ID: "week-2"}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(p.ID)
	}
	// Output:
	// week-1
	// week-2
}
