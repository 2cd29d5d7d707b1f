package stores

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"crest/node/internal/history"
	"crest/node/internal/records"
	"crest/node/internal/sites"
	"crest/planner/warehouse"
)

// Move takes a site from one store to another, and returns it. At no moment can a node run on both.
// If it is interrupted, the same call finishes it. If it was finished, the same call does nothing.
func (a Access) Move(ctx context.Context, from, to string) (sites.Contents, error) {
	source, target, err := a.holdBoth(ctx, from, to)
	if err != nil {
		return sites.Contents{}, err
	}
	defer source.release()
	defer target.release()
	steps, err := planMove(source, target)
	if err != nil {
		return sites.Contents{}, err
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return sites.Contents{}, fmt.Errorf("%w; nothing is lost, and the same command finishes the move", err)
		}
	}
	return source.contents, nil
}

func refusal(format string, args ...any) error {
	return &warehouse.InputError{Reason: fmt.Sprintf(format, args...)}
}

func (a Access) holdBoth(ctx context.Context, from, to string) (source, target held, err error) {
	sourceName, sourceErr := a.fullName(from)
	targetName, targetErr := a.fullName(to)
	if err := errors.Join(sourceErr, targetErr); err != nil {
		return source, target, err
	}
	if sourceName == targetName {
		return source, target, refusal("both stores are %s", sourceName)
	}
	if source, err = a.hold(ctx, from, nil); err != nil {
		return source, target, err
	}
	switch {
	case isEmpty(source.contents):
		err = noSiteError{source.name}
	case source.contents.Site == nil:
		err = refusal("the store %s holds only digests of its scenario; start the node on it once with the unedited file, and move it then", source.name)
	case source.mark == nil:
		target, err = a.hold(ctx, to, source.contents.Site.Floor)
	default:
		// Only a target that has been written can be of use.
		if target, err = a.hold(ctx, to, nil); errors.Is(err, fs.ErrNotExist) {
			err = source.refuse()
		}
	}
	if err != nil {
		source.release()
	}
	return source, target, err
}

func (h held) refuse() error { return fmt.Errorf("cannot move the store %s: %w", h.name, h.mark.Err()) }

// planMove returns the writes that remain. Each is atomic, and the marks say after any of them which that was.
func planMove(source, target held) ([]func() error, error) {
	var left, found records.Mark
	if target.mark != nil {
		found = *target.mark
	}
	open := func() error { return target.replace(source.contents, nil) }
	if source.mark != nil {
		switch left = *source.mark; {
		case left.To != "" && found.From != "" && found.Move == left.Move:
			return []func() error{open}, nil
		case left.To == target.name && target.mark == nil && !isEmpty(target.contents):
			return nil, nil
		}
		return nil, source.refuse()
	}
	switch {
	// The target may have a copy from a move that got no further, or what this very site left there when it moved out.
	case isEmpty(target.contents), found.From == source.name, found.To == source.name:
	case target.mark != nil:
		return nil, refusal("the store %s is left alone, as it belongs to a move with %q; name another", target.name, found.From+found.To)
	default:
		return nil, refusal("the store %s holds a site, and is left alone; name another", target.name)
	}
	move := rand.Text()
	return []func() error{
		func() error {
			if err := copyHistory(source, target); err != nil {
				return fmt.Errorf("cannot copy the history: %w", err)
			}
			return target.replace(source.contents, &records.Mark{Move: move, From: source.name})
		},
		func() error { return source.replace(source.contents, &records.Mark{Move: move, To: target.name}) },
		open,
	}, nil
}

// copyHistory does no harm if it is repeated, or if the target has an earlier copy.
func copyHistory(source, target held) error {
	pages, err := source.tail.Pages()
	if err == nil {
		err = history.Copy(source.segments, target.segments)
	}
	if pages = slices.DeleteFunc(pages, func(page history.Page) bool { return !json.Valid(page.Text) }); err != nil || len(pages) == 0 {
		return err
	}
	return target.tail.SaveWithTail(nil, history.Tail{Pages: pages})
}
