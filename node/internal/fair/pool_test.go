package fair

import (
	"context"
	"errors"
	"testing"
	"time"
)

func TestAFreedSlotGoesToTheClientWithFewest(t *testing.T) {
	greedy := Client{"wms", "a", "script"}
	for _, modest := range []Client{{"desk", "a", "script"}, {"wms", "b", "script"}, {"wms", "a", "browser"}} {
		pool := NewPool(2, 0)
		first := pool.join(t.Context(), greedy, false)
		for range 50 {
			pool.join(t.Context(), greedy, false)
		}
		last := pool.join(t.Context(), modest, false)
		first.Free()
		first.Free()
		if len(pool.held) != 2 || pool.held[1] != last {
			t.Errorf("%q still waits", modest)
		}
	}
}

func TestOnlyASlotThatWaitsForItsClientIsTakenAway(t *testing.T) {
	for name, test := range map[string]struct {
		grace time.Duration
		kept  bool
		want  error
	}{"due": {}, "young": {grace: time.Hour, want: ErrFull}, "kept": {kept: true, want: ErrFull}} {
		pool := NewPool(2, test.grace)
		for range 2 {
			if slot := pool.join(t.Context(), Client{"wms"}, true); test.kept {
				slot.Keep()
			}
		}
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		_, err := pool.Borrow(ctx, Client{"desk"}, true)
		if cancel(); !errors.Is(err, test.want) || len(pool.held) != 2 || len(pool.waiting) != 0 {
			t.Errorf("%s: got %v, with %d held and %d waiting", name, err, len(pool.held), len(pool.waiting))
		}
	}
}

func TestAHostIsOneAddress(t *testing.T) {
	for _, test := range []struct {
		a, b string
		same bool
	}{
		{"192.0.2.1:1", "[::ffff:192.0.2.1]:2", true}, {"192.0.2.1:1", "192.0.2.2:1", false},
		{"[2001:db8::1]:1", "[2001:db8::2]:1", true}, {"[2001:db8::1]:1", "[2001:db8:0:1::1]:1", false},
	} {
		if (network(test.a) == network(test.b)) != test.same {
			t.Errorf("%s is %s, and %s is %s", test.a, network(test.a), test.b, network(test.b))
		}
	}
}
