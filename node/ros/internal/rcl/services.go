//go:build ros2

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"reflect"
	"unsafe"
)

// Serve offers a service. Spin calls the handlers of all services one at a time, and apart from the
// subscriptions, so a handler may block.
func Serve[Request Message, Response any](n *Node, name string, handle func(*Request) Response) error {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	var zero Request
	support, introspection, err := load(zero.ROSType(), "service")
	if err != nil {
		return err
	}
	layouts := (*C.rosidl_typesupport_introspection_c__ServiceMembers)((*C.rosidl_service_type_support_t)(introspection).data)
	in, err := n.newBuffer(reflect.TypeFor[Request](), layouts.request_members_)
	if err != nil {
		return err
	}
	out, err := n.newBuffer(reflect.TypeFor[Response](), layouts.response_members_)
	if err != nil {
		return err
	}
	cName := C.CString(name)
	defer C.free(unsafe.Pointer(cName))
	c := allocate[C.crest_service]()
	start := func() error { return failure(C.crest_service_init(n.c, c, support, cName)) }
	take := func() {
		for more := true; more; more = bool(c.taken) {
			err := failure(C.crest_take_request(c, in.message))
			if bool(c.taken) && n.isMute() {
				in.release()
			} else if c.taken {
				var request Request
				in.read(unsafe.Pointer(&request))
				response := handle(&request)
				out.codec.encode(out.message, unsafe.Pointer(&response))
				err = failure(C.crest_respond(c, out.message))
			}
			if err != nil {
				in.release()
				n.Logger().Warn("a request went unanswered", "service", name, "error", err)
			}
		}
	}
	if err := n.services.add(&c.source, start, take); err != nil {
		return fmt.Errorf("offering %s: %w", name, err)
	}
	n.cleanups = append(n.cleanups, func() error { return failure(C.crest_service_fini(n.c, c)) })
	return nil
}
