package solver

import (
	"slices"

	"github.com/matchaudit/matchaudit/pool"
)

// pinned reports whether a person has a job to lose and a place to be kept at.
func pinned(person *pool.Person) bool { return person.Pinned() && person.Location != pool.None }

// pins returns the column at which each case is held: where it is fixed, or else
// where its members found work. It returns ErrInfeasible if the employed alone
// exceed a capacity. If only their relatives or the fixed cases make them do so,
// it lets go of the cases that do not fit.
func (m *model) pins() ([]int, error) {
	held := slices.Clone(m.fixed)
	needed, room := make([]int, m.k), slices.Clone(m.capacity)
	for j := range held {
		for _, i := range m.members(j) {
			if person := &m.pool.People[i]; pinned(person) {
				needed[person.Location] += person.Size
				if c := m.column[person.Location]; held[j] == pool.None {
					held[j] = c
				} else if m.fixed[j] == pool.None && c != held[j] && m.jobs(j, c) > m.jobs(j, held[j]) {
					held[j] = c
				}
			}
		}
		if held[j] != pool.None {
			room[held[j]] -= m.size[j]
		}
	}
	if err := overCapacity(m.pool, "employed people", needed); err != nil {
		return nil, err
	}
	for c, places := range room {
		if places < 0 {
			m.unpin(held, c, -places)
		}
	}
	return held, nil
}

// jobs counts the members of a case who found work at a column.
func (m *model) jobs(j, c int) int {
	jobs := 0
	for _, i := range m.members(j) {
		if person := &m.pool.People[i]; pinned(person) && person.Location == m.location[c] {
			jobs++
		}
	}
	return jobs
}

// unpin frees places at a column, starting with the cases that have the fewest jobs for their size.
func (m *model) unpin(held []int, c, places int) {
	var cases []int
	for j := range held {
		if held[j] == c && m.fixed[j] == pool.None {
			cases = append(cases, j)
		}
	}
	slices.SortStableFunc(cases, func(a, b int) int { return m.jobs(a, c)*m.size[b] - m.jobs(b, c)*m.size[a] })
	for ; places > 0; cases = cases[1:] {
		held[cases[0]] = pool.None
		places -= m.size[cases[0]]
	}
}

// recorded returns the column at which each case's first member was placed, or nil for single people.
func (m *model) recorded() []int {
	if m.places == len(m.size) {
		return nil
	}
	at := make([]int, len(m.size))
	for j := range at {
		at[j] = m.k
		if l := m.pool.People[m.members(j)[0]].Location; l != pool.None {
			at[j] = m.column[l]
		}
	}
	return at
}

// certified reports whether a placement of cases moves nobody who found work.
func (m *model) certified(at []int) bool {
	for j, c := range at {
		for _, i := range m.members(j) {
			if person := &m.pool.People[i]; pinned(person) && m.column[person.Location] != c {
				return false
			}
		}
	}
	return true
}
