package gateway

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"crest/node/internal/document"
	"crest/node/internal/vda5050"
	"crest/planner/warehouse"
)

func kindsOf(args ...string) (Kinds, error) {
	s, err := parse(args...)
	if err != nil {
		return nil, err
	}
	return s.Kinds(document.Decoder{})
}

func TestEverySettingOfAKindHasAKeyAndIsInTheManual(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/integrator/vda5050.md")
	must(t, err)
	readers := kindReaders(&vda5050.Kind{})
	for _, field := range reflect.VisibleFields(reflect.TypeFor[vda5050.Kind]()) {
		if key := field.Tag.Get("yaml"); readers[key] == nil || !strings.Contains(string(manual), "`"+key+"`") {
			t.Errorf("the key %q cannot be read, or is not in the manual", key)
		}
	}
}

func TestKindsComeFromTheConfigAndFromTheirOwnFiles(t *testing.T) {
	config := writeFile(t, "fleet.yaml", `vda5050:
  Map-ID: 007
  pick: {type: liftUp, parameters: {Height: 0.06, level: 2, code: "2", slow: true, load.id: "{shelf}"}}
  start_charging: {type: ""}
kinds:
  low.2: low.yaml
  inline: {loads: ignored}
`)
	must(t, os.WriteFile(filepath.Join(filepath.Dir(config), "low.yaml"), []byte("version: 1\nvda5050: {prefix: low}"), 0o600))
	kinds, err := kindsOf("--config", config)
	must(t, err)
	want := Kinds{"": vda5050.DefaultKind(), "low.2": vda5050.DefaultKind(), "inline": vda5050.DefaultKind()}
	change := func(name string, edit func(*vda5050.Kind)) {
		kind := want[name]
		edit(&kind)
		want[name] = kind
	}
	change("", func(k *vda5050.Kind) {
		k.MapID, k.StartCharging.Type = "007", ""
		k.Pick = vda5050.ActionSettings{Type: "liftUp", Parameters: map[string]any{"Height": 0.06, "level": int64(2), "code": "2", "slow": true, "load.id": "{shelf}"}}
	})
	change("low.2", func(k *vda5050.Kind) { k.Prefix = "low" })
	change("inline", func(k *vda5050.Kind) { k.Loads = vda5050.LoadsIgnored })
	if !reflect.DeepEqual(kinds, want) {
		t.Errorf("got %+v\nwant %+v", kinds, want)
	}
	if _, _, err := kinds.Of(warehouse.Vehicle{VDA5050: "a/b", Kind: "inlin"}); err == nil || !strings.Contains(err.Error(), `"inline"`) {
		t.Errorf("an unknown kind gives %v", err)
	}

	kinds, err = kindsOf("--config", config, "--vda5050", "../../../config/vda5050/standard-2.1.yaml", "--kinds", "virtual="+virtualKind)
	must(t, err)
	if len(kinds) != 2 || kinds[""].Version != "2.1.0" || kinds["virtual"].Loads != vda5050.LoadsOmittedWhenEmpty {
		t.Errorf("the flags give %+v", kinds)
	}
}

func TestABadKindIsRefusedWithItsLine(t *testing.T) {
	for line, want := range map[string]string{
		"  prefx: a":                          `unknown key "prefx"`,
		"  prefix: a/#":                       "no + or #",
		"  prefix:":                           "prefix",
		"  protocol_version: 3.0.0":           "2.0 or 2.1",
		"  loads: maybe":                      "use one of reported",
		"  poll_after: 1ms":                   "at least 100ms",
		"  map_id: again":                     "duplicate key",
		`  pick: {type: ""}`:                  "must name",
		"  pick: lift":                        "must be a map",
		"  pick: {parameters: {id: {shelf}}}": "in quotes",
		"  pick: {parameters: {id: 007}}":     "in quotes",
		"  pick: {parameters: {a: 1, a: 2}}":  "duplicate key",
		"version: 2":                          "version 2",
	} {
		path := writeFile(t, "kind.yaml", "vda5050:\n  map_id: hall\n"+line+"\n")
		for _, flag := range []string{"--config=", "--vda5050=", "--kinds=k="} {
			if _, err := kindsOf(flag + path); err == nil || !strings.HasPrefix(err.Error(), path+":3: ") || !strings.Contains(err.Error(), want) {
				t.Errorf("%s with %s: got %v, want %s on line 3", line, flag, err, want)
			}
		}
	}
}
