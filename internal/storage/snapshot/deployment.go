package snapshot

import (
	"slices"

	"github.com/matchaudit/matchaudit/pool"
)

// storedArms is indexed by the stored value.
var storedArms = []pool.Arm{0: pool.NoArm, 1: pool.ControlArm, 2: pool.MatcherArm}

// needsFormat2 reports whether a pool holds more than format 1 can. Other pools keep their bytes, and so their digests.
func needsFormat2(p *pool.Pool) bool {
	return p.Unscored || p.Recommended != nil || slices.ContainsFunc(p.People, func(person pool.Person) bool {
		return person.Outcome == pool.Partial || person.Arm != pool.NoArm || person.TrialChance != 0
	})
}

// packDeployment adds what a deployed matcher's history has: recommendations, trial arms and outcomes as shares.
func (p *packer) packDeployment(from *pool.Pool) {
	p.int(flag(from.Unscored), flag(from.Recommended != nil))
	p.int(from.Recommended...)
	for i := range from.People {
		person := &from.People[i]
		p.int(slices.Index(storedArms, person.Arm))
		p.float(person.TrialChance, person.Share)
	}
}

func (u *unpacker) unpackDeployment(into *pool.Pool) {
	into.Unscored = u.int() == 1
	if u.int() == 1 {
		into.Recommended = make(pool.Placement, len(into.People))
	}
	for i := range into.Recommended {
		into.Recommended[i] = u.int()
	}
	for i := range into.People {
		person := &into.People[i]
		person.Arm = choice(u, storedArms)
		person.TrialChance = u.float()
		person.Share = u.float()
	}
}
