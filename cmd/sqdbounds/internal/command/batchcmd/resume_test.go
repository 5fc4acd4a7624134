package batchcmd

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
)

const asCommand = "SQDBOUNDS_TEST_AS_BATCH"

// TestMain lets the test binary stand in for the command, so that it can be killed.
func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		os.Exit(cli.Run(context.Background(), New(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
	}
	os.Exit(m.Run())
}

// scenarios has names that span lines, and a bad row in every seven.
func scenarios(count int) string {
	text := "name,N,d,rho\n"
	for i := range count {
		text += fmt.Sprintf("\"pool\n\"\"%d\"\"\",%d,1,0.%d\n", i, (i+5)%7, 1+i%9)
	}
	return text
}

func TestShardsJoinToTheWhole(t *testing.T) {
	data := scenarios(11)
	for _, format := range []string{"json", "csv"} {
		whole := batch(data, "--workers 1 --format "+format).Stdout
		for _, count := range []int{1, 3, 11, 14} {
			joined := ""
			for i := 1; i <= count; i++ {
				part := batch(data, fmt.Sprintf("--workers 3 --format %s --shard %d/%d", format, i, count)).Stdout
				if format == "csv" && i > 1 {
					_, part, _ = strings.Cut(part, "\n")
				}
				joined += part
			}
			if joined != whole || whole == "" {
				t.Errorf("%d shards as %s:\n%s\nthe whole:\n%s", count, format, joined, whole)
			}
		}
	}
}

func TestResumeFromAnyByte(t *testing.T) {
	data := scenarios(3)
	for _, format := range []string{"json", "csv"} {
		whole := batch(data, "--format "+format).Stdout
		path := write(t, "out."+format, "")
		for size := range len(whole) + 1 {
			// Every byte near a line end or a quote of CSV, and a sample of the rest.
			near := whole[max(0, size-2):min(size+2, len(whole))]
			if size%37 != 0 && !strings.Contains(near, "\n") && !(format == "csv" && strings.Contains(near, `"`)) {
				continue
			}
			os.WriteFile(path, []byte(whole[:size]+strings.Repeat("\x00", size%2*9)), 0o666)
			o := batch(data, "--resume -o "+path)
			if got := read(t, path); got != whole || o.Status != cli.StatusFailed || !strings.Contains(o.Stderr, "1 of 3 rows failed") {
				t.Fatalf("%s cut at byte %d: got %+v and\n%s", format, size, o, got)
			}
		}
	}
}

func TestResumeAfterKill(t *testing.T) {
	data := scenarios(400)
	path := write(t, "out.jsonl", "")
	for _, enough := range []int64{1, 50_000} {
		cmd := exec.Command(os.Args[0], "--no-refine", "--resume", "-o", path)
		cmd.Env = append(os.Environ(), asCommand+"=1")
		stdin, _ := cmd.StdinPipe()
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		// The pipe stays open, short of its last rows, so the run cannot finish first.
		go io.WriteString(stdin, scenarios(390))
		for deadline := time.Now().Add(time.Minute); must(os.Stat(path)).Size() < enough && time.Now().Before(deadline); {
			time.Sleep(200 * time.Microsecond)
		}
		var second string
		if enough == 1 {
			second = batch(data, "--resume -o "+path).Stderr
		}
		cmd.Process.Kill()
		cmd.Wait()
		if enough == 1 && !strings.Contains(second, "another run") {
			t.Errorf("a second run on the same file: %s", second)
		}
	}
	batch(data, "--resume -o "+path)
	if got, want := read(t, path), batch(data, "--format json").Stdout; got != want {
		t.Errorf("the resumed file has %d lines, and differs from the %d of one run", strings.Count(got, "\n"), strings.Count(want, "\n"))
	}
}

func TestResumeRefusesAnotherRunsFile(t *testing.T) {
	data := scenarios(4)
	lines, table := batch(data, "--format json").Stdout, batch(data, "--format csv").Stdout
	for _, c := range []struct{ name, content, data, flags, mention string }{
		{"f.jsonl", lines, strings.Replace(data, "0.4", "0.41", 1), "", "row 4 was written for other"},
		{"f.jsonl", lines, strings.Replace(data, "pool", "farm", 1), "", "row 1 was written for other"},
		{"f.jsonl", lines[:len(lines)-9], data, "--replace", "row 1 was written for other"},
		{"f.jsonl", lines, data, "--shard 2/2", "--shard"},
		{"f.jsonl", lines, data, "--shard 1/2", "has a row 3"},
		{"f.jsonl", lines, scenarios(3), "", "has a row 4"},
		{"f.jsonl", strings.ReplaceAll(lines, `"k1-`, `"k2-`), data, "", "later release"},
		{"f.jsonl", table, data, "", "does not hold rows"},
		{"f.jsonl", "my notes", data, "", "does not hold rows"},
		{"f.csv", "my notes", data, "", "does not hold rows"},
		{"f.csv", lines, data, "", "does not hold rows"},
		{"f.csv", table, data, "--percentile 99", "p99_lower"},
	} {
		path := write(t, c.name, c.content)
		o := batch(c.data, c.flags+" --resume -o "+path)
		if o.Status != cli.StatusBadInput || !strings.Contains(o.Stderr, c.mention) || read(t, path) != c.content {
			t.Errorf("want %q and an unchanged file, got %+v", c.mention, o)
		}
	}
}

// The files in testdata follow the format in docs/batch.md, with a key from sha256sum.
// They lack most columns, and have one that this release does not know.
func TestResumeReadsFilesOfOtherReleases(t *testing.T) {
	const data = "name,N,rho\nweb,6,0.9\napi,3,0.5\n"
	for _, name := range []string{"k1.jsonl", "k1.csv"} {
		old := read(t, filepath.Join("testdata", name))
		path := write(t, name, old)
		o := batch(data, "--resume -o "+path)
		added, kept := strings.CutPrefix(read(t, path), old)
		if o.Status != 0 || !kept || strings.Count(added, "\n") != 1 || !strings.Contains(added, "api") {
			t.Errorf("%s: got %+v, and the file gained %q", name, o, added)
		}
		if _, err := csv.NewReader(strings.NewReader(old + added)).ReadAll(); err != nil && name == "k1.csv" {
			t.Error(err)
		}
	}
}
