package pool

// Case is people who are placed together or not at all.
type Case struct {
	// Members are indexes into Pool.People, in increasing order.
	Members []int
	// Size is the number of places that the members take.
	Size int
	// Fixed is the location that any member is fixed to, or None.
	Fixed int
}

// Cases groups the people by case, in the order of each case's first member.
func (p *Pool) Cases() []Case {
	caseOf, counts := p.numberCases()
	cases, members := make([]Case, len(counts)), make([]int, len(p.People))
	for j, count := range counts {
		cases[j] = Case{Members: members[:0:count], Fixed: None}
		members = members[count:]
	}
	for i, j := range caseOf {
		c, person := &cases[j], &p.People[i]
		c.Members = append(c.Members, i)
		c.Size += person.Size
		if person.Fixed != None {
			c.Fixed = person.Fixed
		}
	}
	return cases
}

// numberCases returns each person's case, and each case's number of members.
func (p *Pool) numberCases() (caseOf, counts []int32) {
	n := len(p.People)
	numbers := make([]int32, 2*n)
	caseOf, counts = numbers[:n], numbers[n:n]
	var named map[string]int32
	last := ""
	for i := range p.People {
		id, j := p.People[i].CaseID, int32(len(counts))
		switch {
		case id == "":
		case i > 0 && id == p.People[i-1].CaseID:
			j = caseOf[i-1]
		case named == nil && id > last:
			// While the ids only rise, none can have been seen before.
			last = id
		default:
			if named == nil {
				named = p.namedCases(caseOf[:i])
			}
			if known, seen := named[id]; seen {
				j = known
			} else {
				named[id] = j
			}
		}
		if int(j) == len(counts) {
			counts = append(counts, 0)
		}
		caseOf[i] = j
		counts[j]++
	}
	return caseOf, counts
}

// namedCases indexes the cases of the first people by id.
func (p *Pool) namedCases(caseOf []int32) map[string]int32 {
	named := make(map[string]int32, len(p.People))
	for i, j := range caseOf {
		named[p.People[i].CaseID] = j
	}
	return named
}
