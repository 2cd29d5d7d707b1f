package claim

import (
	"testing"

	"crest/node/ros/internal/msg"
)

func TestClaimsMeetIfTheyShareAName(t *testing.T) {
	own := &msg.Claim{ID: 1, Names: Hashes("/crest", "/a/trajectory", "/b/trajectory")}
	for _, c := range []struct {
		other msg.Claim
		want  bool
	}{
		{msg.Claim{ID: 2, Names: Hashes("/other", "/b/trajectory")}, true},
		{msg.Claim{ID: 2, Names: Hashes("/crest", "/c/trajectory")}, true},
		{msg.Claim{ID: 2, Names: Hashes("/hall/crest", "/hall/a/trajectory")}, false},
		{*own, false},
	} {
		if got := Meet(own, &c.other); got != c.want {
			t.Errorf("%+v: got %v", c.other, got)
		}
	}
}

func TestOfTwoNodesExactlyOneYields(t *testing.T) {
	for _, c := range []struct {
		name                    string
		winner, loser           msg.Claim
		winnerStage, loserStage Stage
	}{
		{"a running node beats a claim, whatever the clocks say", msg.Claim{Since: 9, ID: 9, Running: true}, msg.Claim{}, Running, Claiming},
		{"the earlier claim stands", msg.Claim{Since: 1, ID: 9}, msg.Claim{Since: 2, ID: 1}, Claiming, Claiming},
		{"the lower ID breaks a tie", msg.Claim{ID: 1}, msg.Claim{ID: 2}, Claiming, Claiming},
		{"of two that run, the earlier goes on", msg.Claim{Since: 1, ID: 9, Running: true}, msg.Claim{Since: 2, Running: true}, Running, Running},
	} {
		if Yields(c.winnerStage, &c.winner, &c.loser) || !Yields(c.loserStage, &c.loser, &c.winner) {
			t.Errorf("not so: %s", c.name)
		}
	}
	if !Yields(Listening, &msg.Claim{}, &msg.Claim{Since: 9, ID: 9}) {
		t.Error("a node that nobody has heard yet went on against a claim")
	}
}
