//go:build ros2

package rcl

// #include "shim.h"
import "C"

import "unsafe"

// Override is a parameter from the command line or a parameter file.
type Override struct {
	// Nodes is the pattern of the section that holds it, such as "crest" or "/**".
	Nodes string
	Name  string
	// Value is a bool, an int64, a float64, a string, or a []any of those.
	Value any
}

// Overrides lists the parameters given for any node, in the order of their sections.
func (n *Node) Overrides() ([]Override, error) {
	var all *C.rcl_params_t
	if err := failure(C.crest_overrides(n.c, &all)); err != nil || all == nil {
		return nil, err
	}
	defer C.rcl_yaml_node_struct_fini(all)
	var overrides []Override
	patterns := unsafe.Slice(all.node_names, all.num_nodes)
	for i, section := range unsafe.Slice(all.params, all.num_nodes) {
		values := unsafe.Slice(section.parameter_values, section.num_params)
		for j, name := range unsafe.Slice(section.parameter_names, section.num_params) {
			overrides = append(overrides, Override{C.GoString(patterns[i]), C.GoString(name), variant(&values[j])})
		}
	}
	return overrides, nil
}

func variant(v *C.rcl_variant_t) any {
	switch {
	case v.bool_value != nil:
		return bool(*v.bool_value)
	case v.integer_value != nil:
		return int64(*v.integer_value)
	case v.double_value != nil:
		return float64(*v.double_value)
	case v.string_value != nil:
		return C.GoString(v.string_value)
	case v.bool_array_value != nil:
		return list(v.bool_array_value.values, v.bool_array_value.size, func(b C.bool) any { return bool(b) })
	case v.integer_array_value != nil:
		return list(v.integer_array_value.values, v.integer_array_value.size, func(i C.int64_t) any { return int64(i) })
	case v.double_array_value != nil:
		return list(v.double_array_value.values, v.double_array_value.size, func(d C.double) any { return float64(d) })
	case v.string_array_value != nil:
		return list(v.string_array_value.data, v.string_array_value.size, func(s *C.char) any { return C.GoString(s) })
	}
	return []any{}
}

func list[T any](first *T, size C.size_t, convert func(T) any) []any {
	values := make([]any, size)
	for i, value := range unsafe.Slice(first, size) {
		values[i] = convert(value)
	}
	return values
}
