package transformer_test

import (
	"context"
	"fmt"
	"log"

	"github.com/matchaudit/matchaudit/models/transformer"
	"github.com/matchaudit/matchaudit/simulate"
	"github.com/matchaudit/matchaudit/solver"
)

// Learn the repair of one pool's scores, export the model, and predict with it. This needs ONNX Runtime.
func ExampleTrainer() {
	simulator, err := simulate.New(simulate.DefaultSettings())
	if err != nil {
		log.Fatal(err)
	}
	p, err := simulator.Pool(0)
	if err != nil {
		log.Fatal(err)
	}
	repaired, err := solver.Repair(p, 0.001)
	if err != nil {
		log.Fatal(err)
	}
	examples := []transformer.Example{transformer.NewExample(p, repaired.Scores)}

	trainer, err := transformer.NewTrainer(transformer.Runtime{}, len(p.Locations), transformer.DefaultSettings())
	if err != nil {
		log.Fatal(err)
	}
	defer trainer.Close()
	for range 3 {
		if _, err := trainer.Epoch(context.Background(), examples); err != nil {
			log.Fatal(err)
		}
	}
	onnx, err := trainer.InferenceModel()
	if err != nil {
		log.Fatal(err)
	}

	model, err := transformer.Load(transformer.Runtime{}, onnx)
	if err != nil {
		log.Fatal(err)
	}
	defer model.Close()
	scores, err := model.Scores(p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(trainer.Epochs(), "epochs; scores for", scores.Cols, "locations")
}

func ExampleSettings() {
	settings := transformer.DefaultSettings()
	settings.Width = 64
	settings.Heads = 5
	fmt.Println(settings.Validate())
	// Output: invalid transformer settings: heads is 5, and must divide the width of 64
}
