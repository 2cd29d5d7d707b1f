package web

import (
	"bytes"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"crest/node/fleet"
)

// loadDescription closes every object of the description, so that a field which it does not mention fails a test.
var loadDescription = sync.OnceValues(func() (*openapi3.T, error) {
	data, err := embedded.ReadFile("openapi.yaml")
	if err != nil {
		return nil, err
	}
	loader := openapi3.NewLoader()
	document, err := loader.LoadFromData(data)
	if err != nil {
		return nil, err
	}
	for _, schema := range document.Components.Schemas {
		forbidOtherFields(schema)
	}
	return document, document.Validate(loader.Context)
})

func forbidOtherFields(schema *openapi3.SchemaRef) {
	if schema == nil {
		return
	}
	forbidOtherFields(schema.Value.Items)
	forbidOtherFields(schema.Value.AdditionalProperties.Schema)
	for _, property := range schema.Value.Properties {
		schema.Value.AdditionalProperties.Has = new(bool)
		forbidOtherFields(property)
	}
}

func description(t *testing.T) *openapi3.T {
	t.Helper()
	document, err := loadDescription()
	if err != nil {
		t.Fatal(err)
	}
	return document
}

// findOperation returns nil for a request that the description does not cover.
func findOperation(document *openapi3.T, request *http.Request) *routers.Route {
	segments := strings.Split(request.URL.EscapedPath(), "/")
	for path, item := range document.Paths.Map() {
		matches := slices.EqualFunc(strings.Split(apiRoot+path, "/"), segments, func(pattern, segment string) bool {
			return pattern == segment || strings.HasPrefix(pattern, "{")
		})
		if operation := item.GetOperation(request.Method); matches && operation != nil {
			return &routers.Route{Spec: document, Path: path, PathItem: item, Method: request.Method, Operation: operation}
		}
	}
	return nil
}

func checkAgainstDescription(t *testing.T, response *http.Response, body []byte) {
	t.Helper()
	request := response.Request
	route := findOperation(description(t), request)
	if route == nil {
		if strings.HasPrefix(request.URL.Path, apiRoot) {
			checkSchema(t, "Problem", string(body))
		}
		return
	}
	err := openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, Route: route},
		Status:                 response.StatusCode, Header: response.Header, Body: io.NopCloser(bytes.NewReader(body)),
	})
	if err != nil {
		t.Errorf("%s %s does not fit openapi.yaml: %.600v", request.Method, request.URL.Path, err)
	}
}

func checkSchema(t *testing.T, name, text string) {
	t.Helper()
	if err := description(t).Components.Schemas[name].Value.VisitJSON(decoded[any](t, text)); err != nil {
		t.Errorf("%.200s is no %s: %.400v", text, name, err)
	}
}

func TestTheDescriptionListsExactlyTheRoutes(t *testing.T) {
	var described, served []string
	for path, item := range description(t).Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+path)
		}
	}
	for _, route := range new(api).routes() {
		served = append(served, route.method+" "+route.path)
	}
	slices.Sort(described)
	if slices.Sort(served); !slices.Equal(described, served) {
		t.Errorf("described: %q\nserved:    %q", described, served)
	}
}

func TestTheDescriptionListsEveryRobotState(t *testing.T) {
	listed := description(t).Components.Schemas["Robot"].Value.Properties["state"].Value.Enum
	if !slices.EqualFunc(listed, fleet.RobotStates(), func(a any, b fleet.RobotState) bool { return a == string(b) }) {
		t.Errorf("described: %v\nstates:    %v", listed, fleet.RobotStates())
	}
}
