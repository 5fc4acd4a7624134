package runner

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

const maxShards = 1_000_000

// shard is part index of count, from 1. The zero value is the whole.
type shard struct{ index, count int }

func parseShard(text string) (s shard, err error) {
	index, count, ok := strings.Cut(text, "/")
	if !ok {
		return s, errors.New("must be a part and the number of parts, such as 2/8")
	}
	if s.count, err = value.Int(count, 1, maxShards); err != nil {
		return s, fmt.Errorf("the number of parts %w", err)
	}
	if s.index, err = value.Int(index, 1, s.count); err != nil {
		return s, fmt.Errorf("the part %w", err)
	}
	return s, nil
}

// span returns the numbers of the shard's first and last job. Shards are
// consecutive, so that their outputs join in order, and differ by at most one job.
func (s shard) span(total int) (first, last int) {
	if s.count == 0 {
		return 1, math.MaxInt
	}
	end := func(index int) int { return (total*index + s.count - 1) / s.count }
	return end(s.index-1) + 1, end(s.index)
}
