package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/matchaudit/matchaudit/internal/api/dialect"
	"github.com/matchaudit/matchaudit/internal/input/dataset"
)

// mappingAdvice is a refusal with the settings that would probably mend it, which Main prints after it.
type mappingAdvice struct {
	error
	suggested dialect.Dialect
}

func (m mappingAdvice) Unwrap() error { return m.error }

func withMappingAdvice(refusal error) error {
	if unmapped, ok := errors.AsType[*dataset.UnmappedError](refusal); ok {
		return mappingAdvice{refusal, unmapped.Suggested}
	}
	return refusal
}

// suggestInput prints settings unindented, so that they can be pasted.
func (a *app) suggestInput(introduction string, suggested dialect.Dialect) {
	block, err := inputBlock(suggested)
	if err != nil {
		block = err.Error()
	}
	a.say("\n%s Check each line, and put it in temporal.yaml:\n\n%s", introduction, block)
}

// inputBlock goes through JSON, which has the same keys and leaves out the blank settings.
func inputBlock(settings dialect.Dialect) (string, error) {
	encoded, err := json.Marshal(settings)
	if err != nil {
		return "", err
	}
	var document yaml.Node
	if err := yaml.Unmarshal(fmt.Appendf(nil, `{"input": %s}`, encoded), &document); err != nil {
		return "", err
	}
	usePlainStyle(&document)
	var block strings.Builder
	encoder := yaml.NewEncoder(&block)
	encoder.SetIndent(2)
	err = errors.Join(encoder.Encode(&document), encoder.Close())
	return block.String(), err
}

func usePlainStyle(node *yaml.Node) {
	node.Style = 0
	for _, child := range node.Content {
		usePlainStyle(child)
	}
}
