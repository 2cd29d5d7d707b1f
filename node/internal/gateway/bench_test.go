//go:build unix

package gateway

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"crest/node/internal/peers"
	"crest/node/internal/service"
	"crest/node/store"
	"crest/planner/warehouse"
)

// lanes gives each vehicle a shelf to carry along a row of its own, so that all drive and planning costs little.
func lanes(b testing.TB) *warehouse.Scenario {
	const rows, columns, length = 200, 5, 80
	floor, err := warehouse.ParseFloor(slices.Repeat([]string{strings.Repeat(".", columns*length)}, rows+1)...)
	must(b, err)
	site := &warehouse.Scenario{Floor: floor}
	for i := range rows * columns {
		name, x, y := fmt.Sprint("v", i), i/rows*length, i%rows
		site.Robots = append(site.Robots, warehouse.Robot{Name: name, At: warehouse.Cell{X: x, Y: y}, Vehicle: warehouse.Vehicle{VDA5050: "test/" + name}})
		site.Shelves = append(site.Shelves, warehouse.Shelf{Name: name, At: warehouse.Cell{X: x + 1, Y: y}, To: &warehouse.Cell{X: x + length - 2, Y: y}})
	}
	return site
}

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkAThousandVehicles measures this process, which holds the whole node: gateway, coordinator, planner and store.
// The broker and the vehicles have their own. Run it with -benchtime 1x.
func BenchmarkAThousandVehicles(b *testing.B) {
	const window = 20 * time.Second
	service.ReserveThreads()
	site, broker := lanes(b), peers.Broker(b)
	crowd := exec.Command(os.Args[0], "-test.run=TestPlayTheCrowd")
	crowd.Env = append(os.Environ(), crowdVariable+"="+broker.URL)
	peers.Start(b, crowd, filepath.Join(b.TempDir(), "crowd.log"))
	disk, err := store.Open(filepath.Join(b.TempDir(), "state.db"), site.Floor)
	must(b, err)
	b.Cleanup(func() { must(b, disk.Close()) })
	n := startOn(b, site, disk, configOf(b, "--mqtt", broker.URL))
	for deadline := time.Now().Add(time.Minute); n.view().Totals.Lifts < len(site.Robots)*95/100; time.Sleep(time.Second) {
		if time.Now().After(deadline) {
			b.Fatalf("only %d vehicles have lifted", n.view().Totals.Lifts)
		}
	}
	series := map[string]string{"in/s": "crest_mqtt_received_messages_total", "out/s": "crest_mqtt_sent_messages_total", "dropped/s": "crest_mqtt_rejected_messages_total"}
	before := map[string]float64{}
	for unit, name := range series {
		before[unit] = n.sum(name)
	}
	began, used := time.Now(), processorTime(b)
	time.Sleep(window)
	seconds := time.Since(began).Seconds()
	b.ReportMetric((processorTime(b)-used).Seconds()/seconds, "cores")
	for unit, name := range series {
		b.ReportMetric((n.sum(name)-before[unit])/seconds, unit)
	}
	b.ReportMetric(0, "ns/op")
}
