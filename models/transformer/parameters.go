package transformer

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/matchaudit/matchaudit/models/internal/onnx"
)

// parameter is a named part of the one vector that holds all the weights.
// Its first values are uniform within spread of centre.
type parameter struct {
	name           string
	shape          onnx.Shape
	centre, spread float64
}

// architecture is everything that decides the graphs.
type architecture struct {
	Settings
	locations int
}

// parameters lists the weights in the order that checkpoints store them.
func (a architecture) parameters() []parameter {
	var list []parameter
	add := func(name string, centre, spread float64, sizes ...int) {
		list = append(list, parameter{name, onnx.Fixed(sizes...), centre, spread})
	}
	linear := func(name string, in, out int, gain float64) {
		spread := gain / math.Sqrt(float64(in))
		add(name+".weight", 0, spread, in, out)
		add(name+".bias", 0, spread, out)
	}
	norm := func(name string) {
		add(name+".weight", 1, 0, a.Width)
		add(name+".bias", 0, 0, a.Width)
	}
	for _, name := range []string{"score", "capacity"} {
		linear(name+".in", a.locations, a.Width, 1)
		linear(name+".out", a.Width, a.Width, 1)
	}
	for layer := range a.Layers {
		name := layerName(layer)
		linear(name+".query", a.Width, a.Width, 1)
		// A bias on the keys would add the same to all of a softmax's inputs, and change nothing.
		add(name+".key.weight", 0, 1/math.Sqrt(float64(a.Width)), a.Width, a.Width)
		linear(name+".value", a.Width, a.Width, 1)
		linear(name+".merge", a.Width, a.Width, 1)
		norm(name + ".attention_norm")
		linear(name+".feed_forward.in", a.Width, a.FeedForward, 1)
		linear(name+".feed_forward.out", a.FeedForward, a.Width, 1)
		norm(name + ".feed_forward_norm")
	}
	linear("output.in", a.Width, a.Width, 1)
	// Starting at zero, the untrained model is the plain matcher.
	linear("output.out", a.Width, a.locations, 0)
	return list
}

func layerName(layer int) string { return fmt.Sprintf("layer%d", layer) }

// size returns the number of weights.
func (a architecture) size() int {
	size := 0
	for _, p := range a.parameters() {
		size += p.shape.Size()
	}
	return size
}

func (a architecture) initialWeights() []float32 {
	random := a.random(0)
	weights := make([]float32, 0, a.size())
	for _, p := range a.parameters() {
		for range p.shape.Size() {
			weights = append(weights, float32(p.centre+p.spread*(2*random.Float64()-1)))
		}
	}
	return weights
}

// random returns the generator for an epoch, counting from 1; 0 draws the first
// weights. So the seed and the count of epochs are all the state of the shuffle.
func (a architecture) random(epoch int) *rand.Rand {
	return rand.New(rand.NewPCG(a.Seed, uint64(epoch)))
}
