package webhook

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/tls"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"crest/node/fleet"
)

// Requests follow https://github.com/standard-webhooks/standard-webhooks/blob/main/spec/standard-webhooks.md.

const (
	bodyVersion = 1
	// largestAnswer is how much is read of an answer's headers, and of its body, which serves only to keep the connection.
	largestAnswer = 64 << 10
)

type body struct {
	Version int    `json:"version"`
	Type    string `json:"type"`
	// Timestamp is that of the last event, so that a repeat has the same bytes.
	Timestamp time.Time           `json:"timestamp"`
	Lost      int                 `json:"lost"`
	Events    []fleet.EventRecord `json:"events"`
}

// failure is why a request was not acknowledged, in words that hold nothing of the URL but its host.
type failure struct {
	cause      string
	retryAfter time.Duration
}

func newClient(timeout time.Duration) *http.Client {
	return &http.Client{
		Timeout:       timeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment, DialContext: (&net.Dialer{Timeout: timeout}).DialContext, TLSHandshakeTimeout: timeout,
			MaxResponseHeaderBytes: largestAnswer, DisableCompression: true, IdleConnTimeout: time.Minute,
		},
	}
}

// post returns nil if the batch is acknowledged.
func (e endpoint) post(ctx context.Context, client *http.Client, b batch) *failure {
	text, err := json.Marshal(body{bodyVersion, "events", b.last().Time, b.lost, b.events})
	if err != nil {
		return &failure{cause: err.Error()}
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, e.url.String(), bytes.NewReader(text))
	if err != nil {
		return &failure{cause: "its url cannot be used"}
	}
	id, now := fmt.Sprintf("msg_%d_%d", b.events[0].ID, b.last().ID), strconv.FormatInt(time.Now().Unix(), 10)
	request.Header = http.Header{
		"Content-Type": {"application/json"}, "User-Agent": {"crest"},
		"Webhook-Id": {id}, "Webhook-Timestamp": {now}, "Webhook-Signature": {sign(e.keys, id, now, text)},
	}
	answer, err := client.Do(request)
	if err != nil {
		return &failure{cause: describe(err, client.Timeout)}
	}
	_, _ = io.CopyN(io.Discard, answer.Body, largestAnswer)
	_ = answer.Body.Close()
	switch answer.StatusCode / 100 {
	case 2:
		return nil
	case 3:
		return &failure{cause: fmt.Sprintf("it answers with status %d, and no redirect is followed", answer.StatusCode)}
	}
	return &failure{fmt.Sprintf("it answers with status %d", answer.StatusCode), retryAfter(answer.Header.Get("Retry-After"))}
}

func sign(keys [][]byte, id, timestamp string, text []byte) string {
	var signatures []string
	for _, key := range keys {
		mac := hmac.New(sha256.New, key)
		_, _ = fmt.Fprintf(mac, "%s.%s.%s", id, timestamp, text)
		signatures = append(signatures, "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	}
	return strings.Join(signatures, " ")
}

func retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if when, err := http.ParseTime(header); err == nil {
		return time.Until(when)
	}
	return 0
}

// describe passes on only the errors that are known to quote neither the URL nor an answer, which may echo it.
func describe(err error, timeout time.Duration) string {
	var anyNet net.Error
	var operation *net.OpError
	var certificate *tls.CertificateVerificationError
	switch {
	case errors.As(err, &anyNet) && anyNet.Timeout():
		return fmt.Sprintf("it does not answer within %v", timeout)
	case errors.As(err, &operation):
		return operation.Error()
	case errors.As(err, &certificate):
		return certificate.Error()
	case errors.Is(err, http.ErrSchemeMismatch):
		return "it speaks http, and its url says https"
	}
	return "it hangs up, or its answer is not usable HTTP"
}
