package etcdstore

import (
	"context"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"

	"crest/node/internal/history"
)

func pageKey(last uint64) string { return fmt.Sprintf("%s%016x", pageKeys, last) }

// tailWrites has one write for each page.
func (t *Term) tailWrites(tail history.Tail) (writes [][]clientv3.Op) {
	c := t.cluster
	var next []clientv3.Op
	if tail.Forget != 0 {
		next = ops(clientv3.OpDelete(c.key(pageKeys), clientv3.WithRange(c.key(pageKey(tail.Forget))+"\x00")))
	}
	for _, page := range tail.Pages {
		writes, next = append(writes, append(next, clientv3.OpPut(c.key(pageKey(page.Last)), string(page.Text)))), nil
	}
	if next != nil {
		writes = append(writes, next)
	}
	return writes
}

// below reads the keys with a prefix, in their order.
func (t *Term) below(prefix string, options ...clientv3.OpOption) ([]*mvccpb.KeyValue, error) {
	ctx, cancel := context.WithTimeout(t.ctx, writePatience)
	defer cancel()
	answer, err := t.cluster.transact(ctx, brisk, nil, ops(clientv3.OpGet(t.cluster.key(prefix), append(options, clientv3.WithPrefix())...)), nil)
	if err != nil {
		return nil, err
	}
	return answer.Responses[0].GetResponseRange().Kvs, nil
}

// needed is below for what a term cannot do without.
func (t *Term) needed(prefix string, options ...clientv3.OpOption) ([]*mvccpb.KeyValue, error) {
	pairs, err := t.below(prefix, options...)
	if err != nil {
		t.end(err)
	}
	return pairs, t.Err()
}

// Pages returns the history's pages, oldest first.
func (t *Term) Pages() (pages []history.Page, err error) {
	pairs, err := t.needed(pageKeys)
	for _, pair := range pairs {
		last, _ := strconv.ParseUint(strings.TrimPrefix(string(pair.Key), t.cluster.key(pageKeys)), 16, 64)
		pages = append(pages, history.Page{Last: last, Text: pair.Value})
	}
	return pages, err
}

// segments keeps each segment as the keys NAME/SIZE/CHUNK, so that the keys alone give the sizes.
type segments struct{ *Term }

// History returns the place for the history's segments.
func (t *Term) History() history.Disk { return segments{t} }

func (s segments) List() (map[string]int, error) {
	pairs, err := s.needed(segmentKeys, clientv3.WithKeysOnly())
	sizes := map[string]int{}
	for _, pair := range pairs {
		if words := strings.Split(strings.TrimPrefix(string(pair.Key), s.cluster.key(segmentKeys)), "/"); len(words) == 3 {
			sizes[words[0]], _ = strconv.Atoi(words[1])
		}
	}
	return sizes, err
}

func (s segments) Read(name string) (data []byte, err error) {
	pairs, err := s.below(segmentKeys + name + "/")
	if err == nil && len(pairs) == 0 {
		err = fs.ErrNotExist
	}
	for _, pair := range pairs {
		data = append(data, pair.Value...)
	}
	return data, err
}

func (s segments) Write(name string, data []byte) error {
	for i, chunk := range slices.Collect(slices.Chunk(data, s.cluster.limits.chunk)) {
		if err := s.write(clientv3.OpPut(s.cluster.key(fmt.Sprintf("%s%s/%d/%08x", segmentKeys, name, len(data), i)), string(chunk))); err != nil {
			return err
		}
	}
	return nil
}

func (s segments) Remove(name string) error {
	return s.write(clientv3.OpDelete(s.cluster.key(segmentKeys+name+"/"), clientv3.WithPrefix()))
}

// copyHistoryTo reads one segment at a time, as all would be too much for one answer.
func (t *Term) copyHistoryTo(to address) error {
	sizes, err := t.History().List()
	if err != nil {
		return err
	}
	prefixes := []string{pageKeys}
	for name := range sizes {
		prefixes = append(prefixes, segmentKeys+name+"/")
	}
	for _, prefix := range prefixes {
		pairs, err := t.needed(prefix)
		if err == nil {
			err = t.copyTo(to, pairs)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
