package cli

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"

	"crest/node/internal/document"
	"crest/node/internal/records"
	"crest/node/internal/service"
	"crest/node/internal/sites"
	"crest/node/store"
	"crest/planner/warehouse"
)

const uneditedHint = "it holds only digests of its scenario, so start the node once with the unedited file, and edit it then"

// planEdit works out what a node makes of a store and a scenario. With conflicts, the error lists them.
func planEdit(storePath string, stored sites.Contents, scenario *warehouse.Scenario, scenarioPath string, node nodeSettings) (sites.Edit, error) {
	if stored.Site == nil && stored.State != nil {
		if err := checkOrigin(storePath, scenario); err != nil {
			return sites.Edit{}, err
		}
	}
	edit := sites.Apply(stored, scenario, sites.Options{
		Fleet: node.Fleet, AcceptFrame: node.Store.AcceptFrame, Source: sourcesIn(scenarioPath, node.Encoding),
	})
	if err := edit.Err(); err != nil {
		return edit, fmt.Errorf("the scenario conflicts with the store %s, so none of its changes is applied:\n%w", storePath, err)
	}
	return edit, nil
}

// previewEdit prints what a restart would apply.
func previewEdit(w io.Writer, stored sites.Contents, scenario *warehouse.Scenario, scenarioPath string, node nodeSettings) (result *warehouse.Scenario, err error) {
	edit, refusal := planEdit(node.Store.Path, stored, scenario, scenarioPath, node)
	if refusal == nil && len(edit.Changes) == 0 {
		edit.Changes = []string{"none"}
	}
	for _, change := range edit.Changes {
		if _, err := fmt.Fprintln(w, "change:", service.Printable(change)); err != nil {
			return nil, err
		}
	}
	if refusal != nil {
		return nil, refusal
	}
	return edit.Standing(), nil
}

// explainStore adds what a person can do about a store that does not open.
func explainStore(err error) error {
	switch {
	case errors.Is(err, store.ErrOtherFloor):
		return usageError("%v; %s; or, %s", err, uneditedHint, freshHint)
	case errors.Is(err, store.ErrDamaged):
		return fmt.Errorf("%w; crest restore makes a new store from a backup, and crest salvage from what is left of this one", err)
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, records.ErrMarked):
		return usageError("%v", err)
	}
	return err
}

// sourcesIn finds the lines of a scenario's keys, which its model does not keep. It reads the file only if it is asked.
func sourcesIn(path, encoding string) func(key string, item int) string {
	read := sync.OnceValue(func() document.Node {
		root, _ := document.Decoder{Encoding: encoding}.Read(path)
		return root
	})
	return func(key string, item int) string {
		// A floor that is no grid, with its pitch and origin, may come from a map.
		for _, key := range []string{key, "map"} {
			for _, node := range read().Items {
				if document.Fold(node.Key) != key {
					continue
				}
				if item >= 0 && item < len(node.Items) {
					return node.Items[item].String()
				}
				return node.String()
			}
		}
		return path
	}
}

// checkOrigin compares a scenario with the digest that the first release kept beside its store.
// That release let a person delete the digest to have the scenario taken as it is.
func checkOrigin(storePath string, scenario *warehouse.Scenario) error {
	if !(sites.Contents{Site: scenario}).IsPlain() {
		return usageError("the scenario has names, lanes, areas or homes, which it cannot have had when the store %s began; %s; or, %s", storePath, uneditedHint, freshHint)
	}
	recorded, err := os.ReadFile(storePath + ".origin")
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case string(recorded) != describeOrigin(scenario):
		return usageError("the scenario's robots, shelves or moves have changed since the store %s began; %s; or, %s", storePath, uneditedHint, freshHint)
	}
	return nil
}

// describeOrigin ignores the order of robots and shelves.
func describeOrigin(scenario *warehouse.Scenario) string {
	var lines []string
	for _, robot := range scenario.Robots {
		lines = append(lines, fmt.Sprintf("robot %x %d %d", robot.Name, robot.At.X, robot.At.Y))
	}
	for _, shelf := range scenario.Shelves {
		lines = append(lines, fmt.Sprintf("shelf %x %d %d %d %d", shelf.Name, shelf.At.X, shelf.At.Y, shelf.Goal().X, shelf.Goal().Y))
	}
	slices.Sort(lines)
	return fmt.Sprintf("crest origin 1 %x\n", sha256.Sum256(fmt.Append(nil, lines)))
}
