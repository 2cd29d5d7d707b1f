//go:build ros2

package rcl

// #include "shim.h"
import "C"

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"strconv"
	"strings"
	"unicode"
	"unsafe"
)

// Logger writes through rcl: to the console, the log file and /rosout, at the level that --log-level set.
// Once the node has closed, it writes to standard error.
func (n *Node) Logger() *slog.Logger { return slog.New(logHandler{node: n}) }

type logHandler struct {
	node         *Node
	attrs, group string
}

func severity(level slog.Level) C.int {
	switch {
	case level >= slog.LevelError:
		return C.RCUTILS_LOG_SEVERITY_ERROR
	case level >= slog.LevelWarn:
		return C.RCUTILS_LOG_SEVERITY_WARN
	case level >= slog.LevelInfo:
		return C.RCUTILS_LOG_SEVERITY_INFO
	}
	return C.RCUTILS_LOG_SEVERITY_DEBUG
}

func (h logHandler) Enabled(_ context.Context, level slog.Level) bool {
	h.node.logMutex.Lock()
	defer h.node.logMutex.Unlock()
	if h.node.closed {
		return level >= slog.LevelInfo
	}
	return bool(C.crest_log_enabled(h.node.c, severity(level)))
}

func (h logHandler) Handle(_ context.Context, record slog.Record) error {
	record.Attrs(func(attr slog.Attr) bool {
		h.add(attr)
		return true
	})
	line := printable(record.Message + h.attrs)
	h.node.logMutex.Lock()
	defer h.node.logMutex.Unlock()
	if h.node.closed {
		_, err := fmt.Fprintf(os.Stderr, "[%v] %s\n", record.Level, line)
		return err
	}
	text := C.CString(line)
	defer C.free(unsafe.Pointer(text))
	C.crest_log(h.node.c, severity(record.Level), text)
	return nil
}

func (h logHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	for _, attr := range attrs {
		h.add(attr)
	}
	return h
}

func (h logHandler) WithGroup(name string) slog.Handler {
	h.group += name + "."
	return h
}

func (h *logHandler) add(attr slog.Attr) {
	value := attr.Value.Resolve().String()
	if value == "" || strings.ContainsAny(value, ` "=`) {
		value = strconv.Quote(value)
	}
	h.attrs += " " + h.group + attr.Key + "=" + value
}

// printable keeps a user's text from starting a line of its own or steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
