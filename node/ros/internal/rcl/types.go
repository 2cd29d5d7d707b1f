//go:build ros2

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// Message is a struct that stands for a ROS type.
type Message interface {
	// ROSType is a name such as "nav_msgs/msg/Odometry". A service's request gives the service's name.
	ROSType() string
}

// buffer is a message in C memory, with the way to fill and read it.
type buffer struct {
	codec   codec
	message unsafe.Pointer
	layout  *C.crest_layout
	// leaks is true of a message with a sequence of numbers or strings. Cyclone DDS overwrites those without freeing them.
	leaks bool
}

// read copies out a message that was taken, and leaves the buffer ready for the next.
func (b *buffer) read(value unsafe.Pointer) {
	b.codec.decode(value, b.message)
	b.release()
}

// release frees what the next take would leak. A take that fails may have filled part of the message too.
func (b *buffer) release() {
	if b.leaks {
		C.crest_message_reset(b.layout, b.message)
	}
}

// hasPlainSequence looks at all of a message's fields, since the middleware also fills those that we do not read.
func hasPlainSequence(layout *C.crest_layout) bool {
	return slices.ContainsFunc(unsafe.Slice(layout.members_, layout.member_count_), func(field C.crest_field) bool {
		if field.type_id_ == C.rosidl_typesupport_introspection_c__ROS_TYPE_MESSAGE {
			return hasPlainSequence(layoutOf(field.members_))
		}
		return bool(field.is_array_) && (field.array_size_ == 0 || bool(field.is_upper_bound_))
	})
}

// messageType is what all endpoints of one type share.
type messageType struct {
	support unsafe.Pointer
	// in belongs to the goroutine in Spin, and out to whoever holds outMutex.
	in, out  buffer
	outMutex sync.Mutex
}

// typeOf loads the type of T. The caller holds the node's mutex.
func typeOf[T Message](n *Node) (*messageType, error) {
	goType := reflect.TypeFor[T]()
	if known := n.types[goType]; known != nil {
		return known, nil
	}
	var zero T
	support, introspection, err := load(zero.ROSType(), "message")
	if err != nil {
		return nil, err
	}
	layout := layoutOf((*C.rosidl_message_type_support_t)(introspection))
	t := &messageType{support: support}
	for _, b := range []*buffer{&t.in, &t.out} {
		if *b, err = n.newBuffer(goType, layout); err != nil {
			return nil, err
		}
	}
	n.types[goType] = t
	return t, nil
}

func (n *Node) newBuffer(goType reflect.Type, layout *C.crest_layout) (buffer, error) {
	codec, err := compile(goType, layout)
	if err != nil {
		return buffer{}, fmt.Errorf("the installed ROS interfaces do not match this program: %w", err)
	}
	message := C.crest_message_new(layout)
	n.cleanups = append(n.cleanups, func() error {
		C.crest_message_free(layout, message)
		return nil
	})
	return buffer{codec, message, layout, hasPlainSequence(layout)}, nil
}

func layoutOf(introspection *C.rosidl_message_type_support_t) *C.crest_layout {
	return (*C.crest_layout)(introspection.data)
}

// load finds a type's handle for the middleware and its description. kind is "message" or "service".
func load(name, kind string) (support, introspection unsafe.Pointer, err error) {
	pkg, _, _ := strings.Cut(name, "/")
	from := func(typesupport string) (handle unsafe.Pointer, err error) {
		library := C.CString(fmt.Sprintf("lib%s__%s.so", pkg, typesupport))
		defer C.free(unsafe.Pointer(library))
		symbol := C.CString(fmt.Sprintf("%s__get_%s_type_support_handle__%s", typesupport, kind, strings.ReplaceAll(name, "/", "__")))
		defer C.free(unsafe.Pointer(symbol))
		if err := failure(C.crest_load(library, symbol, &handle)); err != nil {
			return nil, fmt.Errorf("cannot load %s; install the ROS package %s and source its setup.bash (%w)", name, pkg, err)
		}
		return handle, nil
	}
	if support, err = from("rosidl_typesupport_c"); err != nil {
		return nil, nil, err
	}
	introspection, err = from("rosidl_typesupport_introspection_c")
	return support, introspection, err
}
