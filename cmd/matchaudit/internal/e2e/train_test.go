package e2e_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/onnxrt/onnxtest"
	"github.com/matchaudit/matchaudit/internal/policy/placing"
	"github.com/matchaudit/matchaudit/internal/training"
)

// newTrainingUser is a user with ONNX Runtime and a small model.
func newTrainingUser(t *testing.T) *user {
	onnxtest.Require(t)
	u := newUser(t)
	u.write("temporal.yaml", smallModel)
	return u
}

func (u *user) card(model string) training.Card {
	return decode[training.Card](u.t, u.run("models show --json", model))
}

func TestKilledTrainingEndsAsAnUnbrokenOne(t *testing.T) {
	t.Parallel()
	u := newTrainingUser(t)
	u.simulate("history", 100, 30)
	const arguments = "history --name repair --epochs 60 --epsilon 0.5"
	unbroken := u.train(arguments)
	assert.Equal(t, [2]int{60, 0}, [2]int{unbroken.Epochs, unbroken.ResumedFromEpoch})

	u.start("train " + arguments).until(u.has("work/*/epsilon-0.5/checkpoint.json", 1)).kill()
	resumed := u.train(arguments)
	assert.Positive(t, resumed.ResumedFromEpoch)
	assert.Equal(t, 2, resumed.Version)
	assert.Equal(t, unbroken.ValidationLoss, resumed.ValidationLoss)
	assert.Equal(t, unbroken.Test, resumed.Test)
	curve := u.card("repair@1").Curve
	assert.Equal(t, curve, u.card("repair").Curve)
	assert.Less(t, curve[59].Training, curve[0].Training)
}

func TestATransformerIsTrainedAuditedAndUsed(t *testing.T) {
	t.Parallel()
	u := newTrainingUser(t)
	u.simulate("history", 40, 20)
	trained := u.train("history --name repair --epochs 2")
	assert.Equal(t, api.SplitResult{Training: 32, Validation: 4, Test: 4, ByDate: true}, trained.Split)
	assert.Len(t, trained.Trials, 5)
	assert.False(t, trained.BeatsMatcher)
	assert.Contains(t, trained.Conclusion, "does not beat the plain matcher")

	// The true probabilities are never an input, not even to the choice of epsilon.
	u.simulate("blind", 40, 20, "--no-truth")
	assert.Equal(t, trained.Trials, u.train("blind --name blind --epochs 2").Trials)

	audit := u.audit("history --model repair")
	assert.Equal(t, "repair@1", audit.Model)
	assert.Contains(t, audit.Policies, harm.Transformer)
	assert.Contains(t, strings.Join(audit.Warnings, "\n"), "In 36 of 40 pools the model was trained on the same people")
	u.simulate("new", 40, 20, "--seed", "7")
	assert.NotContains(t, strings.Join(u.audit("new --model repair").Warnings, "\n"), "trained on")

	placed := decode[placing.Result](t, u.run("place new --model repair --out placed.parquet --json"))
	assert.Equal(t, 800, placed.Placed)
	assert.Contains(t, u.fails(2, "place new --model repair --max-harm 0.1 --out x.csv"), "calibrated")

	u.write("other.csv", twoPeople)
	assert.Contains(t, u.fails(2, "audit other.csv --model repair"), "it does not know X, Y")
	assert.Contains(t, u.fails(2, "place other.csv --model repair --out x.csv"), "trained on other locations")
	assert.Contains(t, u.fails(1, "train history --name gpu --device cuda"), "CUDA is not available")
}

func TestOnlyTheTransformerNeedsTheRuntime(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.env = append(u.env, "ONNXRUNTIME_LIB=", "XDG_CACHE_HOME="+u.path("cache"), "HOME="+u.dir)
	u.simulate("history", 300, 50, "--noise", "1", "--no-truth")
	assert.Contains(t, u.fails(1, "train history --name repair"), "matchaudit runtime install")
	assert.Contains(t, u.run("doctor"), "only the transformer needs it")

	trained := u.train("history --name advice --policy calibrated --features " + features)
	assert.Equal(t, strings.Split(features, ","), trained.Features)
	assert.Contains(t, strings.Join(trained.Warnings, "\n"), "they flatter it")
	u.simulate("new", 20, 50, "--noise", "1", "--seed", "5")
	audit := u.audit("new --model advice --max-harm 0.2")
	assert.Equal(t, []string{harm.Matcher, harm.Calibrated, harm.Advised, harm.Oracle, harm.Hindsight}, audit.Names())
	assert.NotContains(t, strings.Join(audit.Warnings, "\n"), "they flatter it", "the truth flatters nobody")

	advice := decode[placing.Result](t, u.run("place new --model advice --max-harm 0.3 --out advice.csv --json")).Advice
	moves, gain := 0, 0.0
	for _, row := range records(t, u.read("advice.csv")) {
		assert.LessOrEqual(t, decode[float64](t, row["chance_of_harm"]), 0.3)
		if row["location"] != row["proposed_location"] {
			moves, gain = moves+1, gain+decode[float64](t, row["expected_gain"])
		}
	}
	assert.Positive(t, moves)
	assert.Equal(t, advice.Moves, moves)
	assert.InDelta(t, advice.ExpectedGain, gain, 1e-9)

	// With everyone of a sex as one case, the record splits cases: an audit goes on, and `place` refuses.
	u.simulate("split", 2, 10, "--noise", "1")
	var lines []string
	for line := range strings.Lines(u.read("split/people.csv")) {
		lines = append(lines, strings.Replace(strings.Split(line, ",")[8], "sex", "case_id", 1)+","+line)
	}
	u.write("split/people.csv", strings.Join(lines, ""))
	assert.Contains(t, strings.Join(u.audit("split --model advice --max-harm 0.2").Warnings, "\n"), "In 2 of 2 pools the record splits a case")
	assert.Contains(t, u.fails(2, "place split --model advice --max-harm 0.2 --out x.csv"), "people.csv row ")
}

func TestAnExperimentNeverRedoesACell(t *testing.T) {
	t.Parallel()
	u := newTrainingUser(t)
	const line = "experiment --pools 40 --size 20 --epochs 1 --epsilon 1 --noise 0"
	first := decode[api.ExperimentResult](t, u.run(line+" --json"))
	wider := decode[api.ExperimentResult](t, u.run(line+",0.25 --json"))
	assert.Equal(t, [2]int{0, 1}, [2]int{first.ReusedCells, wider.ReusedCells})
	assert.Equal(t, first.Rows, wider.Rows[:len(first.Rows)])
	assert.Len(t, records(t, u.run("export latest experiment")), 12)
	assert.Equal(t, 0.75, *first.Rows[0].PublishedHarmedShare)
	assert.Contains(t, u.run("runs show", wider.RunID), "(45.4)")
	require.Len(t, wider.Figures, 2)
	for _, figure := range wider.Figures {
		image, err := os.ReadFile(figure)
		require.NoError(t, err)
		assert.Equal(t, "\x89PNG", string(image[:4]))
	}
}
