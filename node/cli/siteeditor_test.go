package cli

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestEditRefusesAtOnceWhatItCouldNotSave(t *testing.T) {
	t.Parallel()
	const hall = "../../docs/operator/tutorial/hall"
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = taken.Close() }()
	folder := t.TempDir()
	site := filepath.Join(folder, "site.yaml")
	for _, test := range []struct {
		args   []string
		status int
		says   string
	}{
		{[]string{hall + ".yaml"}, statusBadInput, "give the map with --map"},
		{[]string{folder}, statusBadInput, "not a file"},
		{[]string{filepath.Join(site, "site.yaml")}, statusBadInput, "no folder"},
		{[]string{site, "--map", hall + ".png"}, statusBadInput, "an image has no scale"},
		{[]string{site, "--map", "gone.yaml"}, statusBadInput, "gone.yaml"},
		{[]string{site, "--pitch", "NaN"}, statusBadInput, "--pitch must be"},
		{[]string{site}, statusFailed, "choose another with --port"},
	} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		var printed bytes.Buffer
		status := execute(ctx, "", append([]string{"edit", fmt.Sprint("--port=", taken.Addr().(*net.TCPAddr).Port)}, test.args...), &printed, &printed)
		if cancel(); status != test.status || !strings.Contains(printed.String(), test.says) {
			t.Errorf("%q: got status %d and %s", test.args, status, &printed)
		}
	}
	if entries, _ := os.ReadDir(folder); len(entries) > 0 {
		t.Errorf("%s was written", entries[0].Name())
	}
}
