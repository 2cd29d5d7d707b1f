package cli

import (
	"strings"
	"testing"

	"crest/node/fleet"
)

func TestAListedAlarmSaysWhatToDoOnce(t *testing.T) {
	for kind, message := range map[string]string{
		"store_restored": "nothing moves; mend it", "tokens_failed": "the file is broken", "webhook_failed": "it takes no events; they are kept",
	} {
		if got := withAdvice(fleet.Notice{Kind: kind, Message: message, Advice: "Then mend it."}); strings.Count(got, "mend it") != 1 {
			t.Errorf("%s is listed as %q", kind, got)
		}
	}
}
