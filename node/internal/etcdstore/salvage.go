package etcdstore

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"crest/node/internal/records"
	"crest/node/internal/sites"
)

// Salvage returns the state of the last snapshot if the log is damaged. With a damaged snapshot, nothing can be trusted.
func (c *Cluster) Salvage(ctx context.Context) (sites.Remains, error) {
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	values, err := c.values(limited)
	if err != nil {
		return sites.Remains{}, c.failure("salvage", cmp.Or(ctx.Err(), err))
	}
	remains, err := salvage(values)
	return remains, c.failure("salvage", err)
}

func salvage(values map[string][]byte) (remains sites.Remains, err error) {
	stored, err := readImage(values)
	if remains.Whole = err == nil; errors.Is(err, records.ErrDamaged) && stored != nil {
		remains.Damage = []string{err.Error(), "all that was saved since its last snapshot is lost"}
		stored.table = newTable()
		err = stored.readSnapshot(values)
	}
	var contents sites.Contents
	if err == nil {
		contents, err = stored.table.contents()
	}
	switch {
	case errors.Is(err, records.ErrDamaged):
		return remains, fmt.Errorf("%w; only a backup can help", err)
	case err != nil:
		return remains, err
	case contents.State == nil:
		return remains, errors.New("no robot or shelf can be read in it")
	}
	remains.Site, remains.Current, remains.Listed = contents.Site, *contents.State, true
	for _, shelf := range contents.State.Shelves {
		remains.ShelfNames = append(remains.ShelfNames, shelf.Name)
	}
	return remains, nil
}
