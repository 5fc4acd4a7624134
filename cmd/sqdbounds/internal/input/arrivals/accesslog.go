package arrivals

import (
	"errors"
	"io"
	"regexp"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// bracketedStamp finds the time in a line of the default access logs of Envoy,
// NGINX, HAProxy and Apache.
var bracketedStamp = regexp.MustCompile(`\[(\d{4}-\d\d-\d\d[T ]\d[^\]]*|\d\d/[A-Za-z]{3}/\d{4}:[^\]]*)\]`)

func isAccessLog(r *textin.Reader) bool {
	lines, stamped := firstLines(r), 0
	for _, line := range lines {
		if bracketedStamp.MatchString(line) {
			stamped++
		}
	}
	return 2*stamped > len(lines)
}

// readAccessLog passes over lines with no timestamp, such as a server's notices.
func readAccessLog(r *textin.Reader, clock *clock) error {
	for {
		line, err := r.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if match := bracketedStamp.FindStringSubmatch(line); match != nil && textin.Trim(line)[0] != '#' {
			if err := clock.add(match[1], textin.Numbers{}); err != nil {
				return r.Errorf("%w", err)
			}
		}
	}
}
