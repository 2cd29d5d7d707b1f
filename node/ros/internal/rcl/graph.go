//go:build ros2

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"path"
	"unsafe"
)

// Publishers returns the full names of the nodes that advertise a topic, given by its full name.
// A name that is not known yet is empty. A node that was killed stays among them until the middleware gives up on it.
func (n *Node) Publishers(topic string) ([]string, error) {
	name := C.CString(topic)
	defer C.free(unsafe.Pointer(name))
	found := C.rmw_get_zero_initialized_topic_endpoint_info_array()
	if err := failure(C.crest_publishers(n.c, name, &found)); err != nil {
		return nil, fmt.Errorf("looking for the publishers of %s: %w", topic, err)
	}
	var nodes []string
	for _, info := range unsafe.Slice(found.info_array, found.size) {
		// A publisher can be known before its node is, and then has a placeholder for a namespace.
		node := ""
		if namespace := C.GoString(info.node_namespace); path.IsAbs(namespace) {
			node = path.Join(namespace, C.GoString(info.node_name))
		}
		nodes = append(nodes, node)
	}
	return nodes, failure(C.crest_publishers_fini(&found))
}
