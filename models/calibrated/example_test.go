package calibrated_test

import (
	"context"
	"fmt"
	"log"

	"github.com/matchaudit/matchaudit/models/calibrated"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
	"github.com/matchaudit/matchaudit/solver"
)

func simulatedHistory(pools int, seed uint64) *simulate.Simulator {
	settings := simulate.DefaultSettings()
	settings.Pools = pools
	settings.Seed = seed
	simulator, err := simulate.New(settings)
	if err != nil {
		log.Fatal(err)
	}
	return simulator
}

func modelAndArrivals() (*calibrated.Model, *pool.Pool) {
	training := simulatedHistory(20, 1).Pools()
	validation := simulatedHistory(10, 2).Pools()
	model, err := calibrated.Train(context.Background(), training, validation, calibrated.Options{})
	if err != nil {
		log.Fatal(err)
	}
	arrivals, err := simulatedHistory(1, 3).Pool(0)
	if err != nil {
		log.Fatal(err)
	}
	return model, arrivals
}

// Train a policy on history, and place new arrivals by its scores.
func Example() {
	model, arrivals := modelAndArrivals()
	scores, err := model.Scores(arrivals)
	if err != nil {
		log.Fatal(err)
	}
	matching, err := solver.Match(arrivals.WithScores(scores))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("learnt from", model.Card().TrainingPools, "pools, and placed", matching.Placed, "people")
	// Output: learnt from 20 pools, and placed 100 people
}

// Each person's Location is the caseworker's proposal. Advice changes it only within a limit on harm.
func ExampleModel_Advise() {
	model, arrivals := modelAndArrivals()
	const maxHarm = 0.2
	advice, err := model.Advise(arrivals, maxHarm)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("gains jobs:", advice.ExpectedGain > 0)
	fmt.Println("within the limit:", advice.ChanceOfHarm <= maxHarm)
	// Output:
	// gains jobs: true
	// within the limit: true
}
