package harm_test

import (
	"fmt"
	"log"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/pool"
)

// With neither true nor estimated chances, a tally still bounds the gain.
func ExampleTally() {
	p := &pool.Pool{
		ID:        "week-1",
		Locations: []string{"North", "South"},
		Capacity:  []int{2, 2},
		Scores:    pool.NewMatrix(4, 2),
	}
	// Two people went to each location, and only the first found work.
	for i, location := range []int{0, 0, 1, 1} {
		person := pool.NewPerson(fmt.Sprint(i))
		person.Location = location
		person.Outcome = pool.Unemployed
		p.People = append(p.People, person)
	}
	p.People[0].Outcome = pool.Employed

	tally := harm.NewTally(harm.Options{})
	policies := []harm.Policy{
		{Name: "bold", Placement: pool.Placement{1, 0, 0, 1}},
		{Name: "careful", Placement: pool.Placement{0, 1, 0, 1}},
	}
	if _, err := tally.Add(p, policies, nil); err != nil {
		log.Fatal(err)
	}
	summary := tally.Summary()
	fmt.Println("evidence:", summary.Evidence)
	for _, name := range summary.Names() {
		fmt.Println(name, "gains", *summary.Policies[name].GainBounds, "jobs a person")
	}
	// Output:
	// evidence: bounds
	// bold gains [-0.25 0.25] jobs a person
	// careful gains [0 0.5] jobs a person
}
