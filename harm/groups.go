package harm

import (
	"maps"
	"slices"
)

// Group is one policy's effect on the people who share an attribute's value.
type Group struct {
	Policy    string `json:"policy"`
	Attribute string `json:"attribute"`
	// Value is "" for those whose value is missing.
	Value string `json:"value"`
	Comparison
	// Flagged is true if the group's Gain is negative while the whole's is positive.
	// The Verdict says whether the loss is beyond chance.
	Flagged bool `json:"flagged"`
	// Hidden is true if no report may show the group, or its value: it is under
	// MinGroup, or showing it would reveal one that is by subtraction.
	Hidden bool `json:"hidden"`
}

func (s *state) groups() []Group {
	var groups []Group
	hidden := map[string]map[string]bool{}
	for _, attribute := range s.Options.GroupBy {
		hidden[attribute] = s.hiddenValues(attribute)
	}
	for _, name := range displayOrder(s.Policies) {
		in, whole := s.inference(name), s.summarise(name)
		for _, attribute := range s.Options.GroupBy {
			cells := s.Policies[name].groupsOf(attribute)
			for _, value := range slices.Sorted(maps.Keys(cells)) {
				g := Group{
					Policy: name, Attribute: attribute, Value: value,
					Comparison: in.comparePart(cells[value], &whole), Hidden: hidden[attribute][value],
				}
				g.Flagged = g.Gain != nil && whole.Gain != nil && *g.Gain < -rounding && *whole.Gain > rounding
				groups = append(groups, g)
			}
		}
	}
	return groups
}

// comparePart judges some of the people, with no more confidence than the overlap of the whole allows.
func (in inference) comparePart(c *cell, whole *PolicySummary) Comparison {
	part := in.compare(c, c.Unsupported)
	if whole.Overlap != nil && whole.Overlap.Poor && part.Verdict != Inconclusive {
		part.Verdict, part.Reason = Inconclusive, whole.Reason
	}
	return part
}

func (s *policyState) groupsOf(attribute string) map[string]*cell {
	if groups := s.Groups[attribute]; groups != nil {
		return groups.Values
	}
	return nil
}

func (s *state) hiddenValues(attribute string) map[string]bool {
	var partitions []partition[string]
	for _, name := range displayOrder(s.Policies) {
		policy := s.Policies[name]
		partitions = append(partitions, partitionOf(&policy.Whole, policy.groupsOf(attribute)))
	}
	return hide(partitions...)
}
