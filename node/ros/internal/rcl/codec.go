//go:build ros2

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// codec copies between a Go struct and a C message. Nested structs are flattened into it.
type codec []step

type stepKind uint8

const (
	copyBytes stepKind = iota
	copyString
	copySequence
)

// step copies one field, or a run of numbers that lie alike on both sides.
type step struct {
	kind              stepKind
	goOffset, cOffset uintptr
	size              uintptr
	sequence          *sequenceCodec
}

type sequenceCodec struct {
	field          *C.crest_field
	goType         reflect.Type
	element        codec
	goSize, cSize  uintptr
	sameEverywhere bool
}

// cSequence is the layout of every rosidl sequence, and of a string. All of its capacity is initialised.
type cSequence struct {
	data           unsafe.Pointer
	size, capacity uintptr
}

// goSlice is the layout of a slice of any type.
type goSlice struct {
	data             unsafe.Pointer
	length, capacity int
}

// compile matches each field of a struct with the message's field of that name, ignoring case and underscores.
func compile(goType reflect.Type, layout *C.crest_layout) (codec, error) {
	var steps codec
	fields := unsafe.Slice(layout.members_, layout.member_count_)
	for i := range goType.NumField() {
		goField := goType.Field(i)
		at := slices.IndexFunc(fields, func(f C.crest_field) bool {
			return strings.EqualFold(strings.ReplaceAll(C.GoString(f.name_), "_", ""), goField.Name)
		})
		if at < 0 {
			return nil, fmt.Errorf("%s has no field %s", C.GoString(layout.message_name_), goField.Name)
		}
		inner, err := compileField(goField.Type, &fields[at])
		if err != nil {
			return nil, fmt.Errorf("%s.%s: %w", C.GoString(layout.message_name_), C.GoString(fields[at].name_), err)
		}
		for _, s := range inner {
			s.goOffset += goField.Offset
			s.cOffset += uintptr(fields[at].offset_)
			steps = steps.add(s)
		}
	}
	return steps, nil
}

func (c codec) add(s step) codec {
	if len(c) > 0 && s.kind == copyBytes {
		last := &c[len(c)-1]
		if last.kind == copyBytes && last.goOffset+last.size == s.goOffset && last.cOffset+last.size == s.cOffset {
			last.size += s.size
			return c
		}
	}
	return append(c, s)
}

func compileField(goType reflect.Type, field *C.crest_field) (codec, error) {
	if !field.is_array_ {
		steps, _, err := compileValue(goType, field)
		return steps, err
	}
	// A bounded sequence is laid out like any other.
	if goType.Kind() != reflect.Slice || field.array_size_ != 0 && !bool(field.is_upper_bound_) {
		return nil, fmt.Errorf("this array cannot be held in %v", goType)
	}
	element, cSize, err := compileValue(goType.Elem(), field)
	if err != nil {
		return nil, err
	}
	goSize := goType.Elem().Size()
	same := len(element) == 1 && element[0].kind == copyBytes && element[0].size == cSize && cSize == goSize
	return codec{{kind: copySequence, sequence: &sequenceCodec{field, goType, element, goSize, cSize, same}}}, nil
}

// compileValue compiles a field, or one element of it, and returns its size in C.
func compileValue(goType reflect.Type, field *C.crest_field) (codec, uintptr, error) {
	kind := goKind(field.type_id_)
	switch {
	case kind != goType.Kind():
		return nil, 0, fmt.Errorf("a %v cannot be held in %v", kind, goType)
	case kind == reflect.Struct:
		layout := layoutOf(field.members_)
		steps, err := compile(goType, layout)
		return steps, uintptr(layout.size_of_), err
	case kind == reflect.String:
		return codec{{kind: copyString}}, unsafe.Sizeof(cSequence{}), nil
	}
	return codec{{kind: copyBytes, size: goType.Size()}}, goType.Size(), nil
}

func goKind(typeID C.uint8_t) reflect.Kind {
	return map[C.uint8_t]reflect.Kind{
		C.rosidl_typesupport_introspection_c__ROS_TYPE_FLOAT:   reflect.Float32,
		C.rosidl_typesupport_introspection_c__ROS_TYPE_DOUBLE:  reflect.Float64,
		C.rosidl_typesupport_introspection_c__ROS_TYPE_BOOLEAN: reflect.Bool,
		C.rosidl_typesupport_introspection_c__ROS_TYPE_OCTET:   reflect.Uint8,
		C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT8:   reflect.Uint8,
		C.rosidl_typesupport_introspection_c__ROS_TYPE_INT8:    reflect.Int8,
		C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT32:  reflect.Uint32,
		C.rosidl_typesupport_introspection_c__ROS_TYPE_INT32:   reflect.Int32,
		C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT64:  reflect.Uint64,
		C.rosidl_typesupport_introspection_c__ROS_TYPE_INT64:   reflect.Int64,
		C.rosidl_typesupport_introspection_c__ROS_TYPE_STRING:  reflect.String,
		C.rosidl_typesupport_introspection_c__ROS_TYPE_MESSAGE: reflect.Struct,
	}[typeID]
}

func move(to, from unsafe.Pointer, size uintptr) {
	copy(unsafe.Slice((*byte)(to), size), unsafe.Slice((*byte)(from), size))
}

// text is a view of a C string, valid until the message changes.
func (s *cSequence) text() string { return unsafe.String((*byte)(s.data), s.size) }

// encode fills a C message. It calls into C only for a string that has changed or a sequence that must grow.
func (c codec) encode(message, value unsafe.Pointer) {
	for i := range c {
		s := &c[i]
		to, from := unsafe.Add(message, s.cOffset), unsafe.Add(value, s.goOffset)
		switch s.kind {
		case copyBytes:
			move(to, from, s.size)
		case copyString:
			if text := *(*string)(from); text != (*cSequence)(to).text() {
				assign(to, text)
			}
		case copySequence:
			s.sequence.encode((*cSequence)(to), (*goSlice)(from))
		}
	}
}

// assign sets a C string. Other clients fail on one that is not UTF-8, and some middlewares on a zero byte.
func assign(to unsafe.Pointer, text string) {
	clean := C.CString(strings.ReplaceAll(strings.ToValidUTF8(text, "\uFFFD"), "\x00", "\uFFFD"))
	defer C.free(unsafe.Pointer(clean))
	if !C.rosidl_runtime_c__String__assign((*C.rosidl_runtime_c__String)(to), clean) {
		panic("rcl: out of memory")
	}
}

func (s *sequenceCodec) encode(to *cSequence, from *goSlice) {
	length := uintptr(from.length)
	if length > to.capacity && !C.crest_resize(s.field, unsafe.Pointer(to), C.size_t(length+length/4)) {
		panic("rcl: out of memory")
	}
	to.size = length
	if s.sameEverywhere {
		move(to.data, from.data, length*s.cSize)
		return
	}
	for i := range length {
		s.element.encode(unsafe.Add(to.data, i*s.cSize), unsafe.Add(from.data, i*s.goSize))
	}
}

// decode fills a Go struct. It allocates only for a string that has changed or a slice that must grow.
func (c codec) decode(value, message unsafe.Pointer) {
	for i := range c {
		s := &c[i]
		to, from := unsafe.Add(value, s.goOffset), unsafe.Add(message, s.cOffset)
		switch s.kind {
		case copyBytes:
			move(to, from, s.size)
		case copyString:
			if text := (*cSequence)(from).text(); text != *(*string)(to) {
				*(*string)(to) = strings.Clone(text)
			}
		case copySequence:
			s.sequence.decode((*goSlice)(to), (*cSequence)(from))
		}
	}
}

func (s *sequenceCodec) decode(to *goSlice, from *cSequence) {
	length := int(from.size)
	if length > to.capacity {
		reflect.NewAt(s.goType, unsafe.Pointer(to)).Elem().Set(reflect.MakeSlice(s.goType, length, length))
	}
	to.length = length
	for i := range from.size {
		s.element.decode(unsafe.Add(to.data, i*s.goSize), unsafe.Add(from.data, i*s.cSize))
	}
}
