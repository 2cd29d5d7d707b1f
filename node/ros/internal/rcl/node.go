//go:build ros2

package rcl

// #cgo LDFLAGS: -lrcl -lrcl_yaml_param_parser -lrcutils -lrmw -lrosidl_runtime_c -ldl
// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"time"
	"unsafe"
)

// Node is a ROS 2 node. A process has one at a time, because rcl's logging is global.
// Its methods, and the functions that take it, are safe on any goroutine.
type Node struct {
	c    *C.crest_node
	name string

	topics, services *queue

	// mutex guards the making of endpoints, which rcl does not.
	mutex    sync.Mutex
	types    map[reflect.Type]*messageType
	cleanups []func() error
	// open is nil outside a Scope.
	open func() bool

	// logMutex is held for every use of rcl's logging, which ends when the node closes.
	logMutex sync.Mutex
	closed   bool
}

// ErrArguments is wrapped by the error for a fault in the ROS arguments or a file that they name.
var ErrArguments = errors.New("bad --ros-args")

// NewNode starts a node. rosArgs is what follows the program's own arguments, from --ros-args on.
func NewNode(name string, rosArgs []string) (*Node, error) {
	argv := make([]*C.char, 0, len(rosArgs)+1)
	for _, arg := range slices.Concat([]string{name}, rosArgs) {
		text := C.CString(arg)
		defer C.free(unsafe.Pointer(text))
		argv = append(argv, text)
	}
	if err := failure(C.crest_check_arguments(C.int(len(argv)), &argv[0])); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrArguments, err)
	}
	n := &Node{c: allocate[C.crest_node](), types: map[reflect.Type]*messageType{}}
	if err := failure(C.crest_init(n.c, C.int(len(argv)), &argv[0], argv[0])); err != nil {
		return nil, fmt.Errorf("starting the ROS node: %w", err)
	}
	n.name = C.GoString(C.rcl_node_get_fully_qualified_name(&n.c.node))
	var err error
	if n.topics, err = newQueue(); err != nil {
		return nil, err
	}
	if n.services, err = newQueue(); err != nil {
		return nil, err
	}
	return n, nil
}

// Name is the fully qualified name, after remapping.
func (n *Node) Name() string { return n.name }

// Resolve returns a topic's full name, after remapping.
func (n *Node) Resolve(topic string) (string, error) {
	name := C.CString(topic)
	defer C.free(unsafe.Pointer(name))
	var full *C.char
	if err := failure(C.crest_resolve(n.c, name, &full)); err != nil {
		return "", err
	}
	defer C.free(unsafe.Pointer(full))
	return C.GoString(full), nil
}

// Close leaves the ROS graph. Nothing but the logger may use the node any more. It gives up after
// the timeout, because a middleware can hang when a peer leaves at the same moment.
func (n *Node) Close(timeout time.Duration) error {
	n.logMutex.Lock()
	n.closed = true
	n.logMutex.Unlock()
	done := make(chan error, 1)
	go func() {
		var errs []error
		for _, cleanup := range slices.Backward(n.cleanups) {
			errs = append(errs, cleanup())
		}
		done <- errors.Join(append(errs, failure(C.crest_fini(n.c)), n.topics.close(), n.services.close())...)
	}()
	select {
	case err := <-done:
		return err
	case <-time.After(timeout):
		return fmt.Errorf("the middleware did not shut down within %v", timeout)
	}
}

// allocate returns zeroed C memory, because rcl keeps pointers to its structs.
// It is never freed: a thread of the middleware may still be announcing a source while the node closes.
func allocate[T any]() *T {
	var zero T
	memory := C.calloc(1, C.size_t(unsafe.Sizeof(zero)))
	if memory == nil {
		panic("rcl: out of memory")
	}
	return (*T)(memory)
}

// failure turns the result of a shim function into an error.
func failure(text *C.char) error {
	if text == nil {
		return nil
	}
	defer C.free(unsafe.Pointer(text))
	return errors.New(C.GoString(text))
}
