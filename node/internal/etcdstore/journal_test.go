package etcdstore

import (
	"errors"
	"maps"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	clientv3 "go.etcd.io/etcd/client/v3"

	"crest/node/fleet"
	"crest/node/internal/peers"
	"crest/node/internal/records"
	"crest/node/internal/sites"
)

func TestALargeSiteAndASaveThatNoRequestHolds(t *testing.T) {
	t.Parallel()
	c, want, random := dial(t, peers.Etcd(t, 1).URL("hall"), longTTL), hall(20_000), rand.New(rand.NewPCG(1, 1))
	term := lead(t, c)
	must(t, term.Replace(want))
	all := hall(20_000).State
	for i := range all.Shelves {
		all.Shelves[i].Stuck = noise(random, 150)
	}
	save(t, term, want, all)
	save(t, term, want, numbered(2))
	if expect(t, c, want); term.journal.head.Chunks*c.limits.chunk < 3<<19 {
		t.Error("the save would have fitted one request")
	}
}

func TestNoPartOfAStateIsLeftOut(t *testing.T) {
	for _, field := range reflect.VisibleFields(reflect.TypeFor[fleet.State]()) {
		var state fleet.State
		if value := reflect.ValueOf(&state).Elem().FieldByIndex(field.Index); field.Type.Kind() == reflect.Slice {
			value.Set(reflect.MakeSlice(field.Type, 1, 1))
		} else {
			value.Set(reflect.New(field.Type.Elem()))
		}
		b, all := newBatch(1), newTable()
		records.Write(b, &state)
		must(t, all.apply(b.text))
		got, err := all.contents()
		must(t, err)
		if strings.HasPrefix(field.Name, "Forgotten") && strings.Contains(string(b.text), "remove") {
			continue
		}
		if !reflect.DeepEqual(got.State, &state) {
			t.Errorf("package records does not keep %s", field.Name)
		}
	}
}

func TestStoresWhosePrefixesOverlapDoNotMix(t *testing.T) {
	t.Parallel()
	etcd, terms := peers.Etcd(t, 1), []*Term{}
	for i, prefix := range []string{"a", "ab", "a/b", "a/data", "a/data/log", "a/leader", "склад"} {
		terms = append(terms, lead(t, dial(t, etcd.URL(prefix), longTTL)))
		must(t, terms[i].Replace(hall(i)))
	}
	must(t, terms[0].Replace(hall(9)))
	_, err := terms[0].SetAside()
	must(t, err)
	expect(t, terms[0].cluster, sites.Contents{})
	for i := 1; i < len(terms); i++ {
		expect(t, terms[i].cluster, hall(i))
	}
}

func TestAStoreThatIsSetAsideCanStillBeRead(t *testing.T) {
	t.Parallel()
	c, want := dial(t, peers.Etcd(t, 1).URL("hall"), longTTL), hall(3)
	term := lead(t, c)
	if aside, err := term.SetAside(); aside != "" || err != nil {
		t.Fatal("an empty store is set aside:", aside, err)
	}
	must(t, term.Replace(want))
	for job := range uint64(2 * mostOperations) {
		save(t, term, want, numbered(job))
	}
	aside, err := term.SetAside()
	must(t, err)
	must(t, term.Replace(hall(1)))
	expect(t, c, hall(1))
	expect(t, dial(t, aside, longTTL), want)
}

func TestWhatIsDamagedOrNewerIsRefusedAndLeftAlone(t *testing.T) {
	t.Parallel()
	etcd := peers.Etcd(t, 1)
	for name, harm := range map[string]struct {
		key, old, text string
		want           error
		salvageable    bool
	}{
		"no-head":       {key: headKey, want: records.ErrDamaged},
		"foreign-head":  {headKey, "{", "hello", records.ErrDamaged, false},
		"newer-layout":  {headKey, `"version":1`, `"version":2`, sites.ErrNewer, false},
		"no-chunk":      {key: chunkKey(1, 0), want: records.ErrDamaged},
		"changed-chunk": {chunkKey(1, 0), "\x1f", "x", records.ErrDamaged, false},
		"newer-entry":   {logKey(4), "version 1", "version 99", sites.ErrNewer, false},
		"no-tip":        {key: tipKey, want: records.ErrDamaged, salvageable: true},
		"no-last-entry": {key: logKey(4), want: records.ErrDamaged, salvageable: true},
		"changed-entry": {logKey(2), `"starts":1`, `"starts":2`, records.ErrDamaged, true},
		"entry-beyond":  {logKey(5), "", "version 1\n", records.ErrDamaged, true},
	} {
		c := dial(t, etcd.URL(name), longTTL)
		term := lead(t, c)
		must(t, errors.Join(term.Replace(hall(3)), term.Save(numbered(1)), term.Save(numbered(2)), term.Save(numbered(3)), term.Resign()))
		if value, _ := found(raw(t, c, clientv3.OpGet(c.key(harm.key))), 0); harm.text == "" {
			raw(t, c, clientv3.OpDelete(c.key(harm.key)))
		} else {
			raw(t, c, clientv3.OpPut(c.key(harm.key), strings.Replace(value, harm.old, harm.text, 1)))
		}
		before, err := c.values(t.Context())
		must(t, err)
		term = lead(t, c)
		_, contentsErr := term.Contents()
		for _, err := range []error{contentsErr, term.Replace(hall(1)), term.Save(numbered(4))} {
			if !errors.Is(err, harm.want) {
				t.Errorf("%s: %v", name, err)
			}
		}
		if after, _ := c.values(t.Context()); !maps.EqualFunc(before, after, func(a, b []byte) bool { return string(a) == string(b) }) {
			t.Errorf("%s: the store was changed", name)
		}
		if remains, err := c.Salvage(t.Context()); (err == nil) != harm.salvageable || err == nil && (remains.Whole || asJSON(remains.Current) != asJSON(hall(3).State)) {
			t.Errorf("%s: the salvage gives %+v, %v", name, remains, err)
		}
	}
}
