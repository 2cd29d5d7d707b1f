//go:build ros2

package ros

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"crest/node/internal/settings"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
)

// changeable is the one parameter that may be set while the node runs. Plans and clearances rest on the others.
const changeable = "display_rate"

// parameters serves a command's settings through the standard services. The entries of a table are "table.key".
type parameters struct {
	node   *Node
	events *rcl.Publisher[msg.ParameterEvent]
	byName map[string]settings.Setting
	// changing is held to write the changeable setting, and to read it outside a service.
	changing sync.Mutex
}

func serveParameters(n *Node, all []settings.Setting) (p *parameters, err error) {
	p = &parameters{node: n, byName: map[string]settings.Setting{}}
	tables := map[string]map[string]string{"topics": n.config.Topics, "start_poses": n.config.StartPoses}
	for _, setting := range all {
		if setting.Kind != settings.KindTable {
			p.byName[setting.Parameter()] = setting
		}
		for key, value := range tables[setting.Parameter()] {
			p.byName[setting.Parameter()+"."+key] = settings.Text(key, setting.Help, &value)
		}
	}
	if p.events, err = rcl.NewPublisher[msg.ParameterEvent](n.rcl, "/parameter_events", reliable); err != nil {
		return nil, err
	}
	p.announce(msg.ParameterEvent{NewParameters: each(slices.Sorted(maps.Keys(p.byName)), p.parameter)})
	return p, errors.Join(
		rcl.Serve(n.rcl, "~/list_parameters", p.list),
		rcl.Serve(n.rcl, "~/describe_parameters", func(r *msg.DescribeParameters) msg.DescribeParametersResponse {
			return msg.DescribeParametersResponse{Descriptors: each(r.Names, p.describe)}
		}),
		rcl.Serve(n.rcl, "~/get_parameter_types", func(r *msg.GetParameterTypes) msg.GetParameterTypesResponse {
			return msg.GetParameterTypesResponse{Types: each(r.Names, func(name string) uint8 { return p.value(name).Type })}
		}),
		rcl.Serve(n.rcl, "~/get_parameters", func(r *msg.GetParameters) msg.GetParametersResponse {
			return msg.GetParametersResponse{Values: each(r.Names, p.value)}
		}),
		rcl.Serve(n.rcl, "~/set_parameters", func(r *msg.SetParameters) msg.SetParametersResponse {
			return msg.SetParametersResponse{Results: each(r.Parameters, func(one msg.Parameter) msg.SetParametersResult { return p.set(one) })}
		}),
		rcl.Serve(n.rcl, "~/set_parameters_atomically", func(r *msg.SetParametersAtomically) msg.SetParametersAtomicallyResponse {
			return msg.SetParametersAtomicallyResponse{Result: p.set(r.Parameters...)}
		}),
	)
}

func each[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func (p *parameters) list(request *msg.ListParameters) (response msg.ListParametersResponse) {
	prefixes := request.Prefixes
	if len(prefixes) == 0 {
		prefixes = []string{""}
	}
	for _, name := range slices.Sorted(maps.Keys(p.byName)) {
		wanted := slices.ContainsFunc(prefixes, func(prefix string) bool {
			rest, under := strings.CutPrefix(name, prefix+".")
			return name == prefix || (under || prefix == "") && (request.Depth == 0 || uint64(strings.Count(rest, ".")) < request.Depth)
		})
		if !wanted {
			continue
		}
		response.Result.Names = append(response.Result.Names, name)
		if dot := strings.LastIndex(name, "."); dot > 0 && !slices.Contains(response.Result.Prefixes, name[:dot]) {
			response.Result.Prefixes = append(response.Result.Prefixes, name[:dot])
		}
	}
	return response
}

func (p *parameters) describe(name string) msg.ParameterDescriptor {
	return msg.ParameterDescriptor{Name: name, Type: p.value(name).Type, Description: p.byName[name].Help, ReadOnly: name != changeable}
}

func (p *parameters) parameter(name string) msg.Parameter {
	return msg.Parameter{Name: name, Value: p.value(name)}
}

func (p *parameters) value(name string) msg.ParameterValue {
	setting, known := p.byName[name]
	if !known {
		return msg.ParameterValue{Type: msg.ParameterNotSet}
	}
	text := setting.Get()
	if setting.Kind == settings.KindBool {
		return msg.ParameterValue{Type: msg.ParameterBool, BoolValue: text == "true"}
	}
	if number, err := strconv.ParseInt(text, 10, 64); setting.Kind == settings.KindInt && err == nil {
		return msg.ParameterValue{Type: msg.ParameterInteger, IntegerValue: number}
	}
	if number, err := strconv.ParseFloat(text, 64); setting.Kind == settings.KindFloat && err == nil {
		return msg.ParameterValue{Type: msg.ParameterDouble, DoubleValue: number}
	}
	return msg.ParameterValue{Type: msg.ParameterString, StringValue: text}
}

// set makes all of the changes or none.
func (p *parameters) set(changes ...msg.Parameter) msg.SetParametersResult {
	p.changing.Lock()
	defer p.changing.Unlock()
	before := p.node.config.DisplayRate
	for _, change := range changes {
		if err := p.change(change); err != nil {
			p.node.config.DisplayRate = before
			return msg.SetParametersResult{Reason: err.Error()}
		}
	}
	if p.node.config.DisplayRate != before {
		p.announce(msg.ParameterEvent{ChangedParameters: []msg.Parameter{p.parameter(changeable)}})
	}
	return msg.SetParametersResult{Successful: true}
}

func (p *parameters) change(change msg.Parameter) error {
	setting, known := p.byName[change.Name]
	switch {
	case !known:
		return fmt.Errorf("there is no parameter %q", change.Name)
	case change.Value == p.value(change.Name):
		return nil
	case change.Name != changeable:
		return fmt.Errorf("%s is read-only; set it when the node starts", change.Name)
	case change.Value.Type == msg.ParameterInteger:
		return setting.Set(asText(change.Value.IntegerValue))
	case change.Value.Type == msg.ParameterDouble:
		return setting.Set(asText(change.Value.DoubleValue))
	}
	return fmt.Errorf("%s is a number", change.Name)
}

func (p *parameters) displayRate() float64 {
	p.changing.Lock()
	defer p.changing.Unlock()
	return p.node.config.DisplayRate
}

func (p *parameters) announce(event msg.ParameterEvent) {
	event.Stamp, event.Node = p.node.header("").Stamp, p.node.rcl.Name()
	send(p.node, p.events, &event)
}
