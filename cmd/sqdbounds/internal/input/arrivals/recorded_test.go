package arrivals

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const twelveTimes = "0\n0.125\n1.5\n2\n2.25\n7\n7.875\n9\n12.5\n13\n13.125\n20\n"

func TestWhereFilesComeFrom(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "log#1.csv")
	for name, text := range map[string]string{path: twelveTimes, filepath.Join(dir, "map"): goodMAPs["plain"]} {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	uploads := Files{Uploads: map[string][]byte{"up": []byte(twelveTimes)}, Stdin: strings.NewReader(twelveTimes)}
	for text, files := range map[string]Files{
		"trace:" + path: {}, "trace:" + path + "#1": {}, "trace:up#unit=ms": uploads, "trace:-": {Stdin: strings.NewReader(twelveTimes)},
	} {
		if p, err := Parse(text, files); err != nil || len(p.Trace.Times) != 12 || p.Spec != text {
			t.Errorf("%s: got %+v, %v", text, p, err)
		}
	}
	for _, text := range []string{"trace:" + path, "gaps:" + path + "#1", "counts:-", "map:" + dir, "map:" + filepath.Join(dir, "map")} {
		if _, err := Parse(text, uploads); err == nil || !strings.Contains(err.Error(), "was uploaded") {
			t.Errorf("%s beside uploads: got %v", text, err)
		}
	}
	for text, want := range map[string]string{"trace:-": "standard input cannot", "trace:" + dir: "a directory"} {
		if _, err := Parse(text, Files{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

// The rates are those that release 39aeb60 fitted to this file, and put into its keys.
func TestIdentityIgnoresTheSpreading(t *testing.T) {
	var text string
	for i := range 600 {
		text += fmt.Sprintln(i * i / 3000)
	}
	p, err := Parse("trace:-", Files{Stdin: strings.NewReader(text)})
	if err != nil || p.Trace.Tick != 1 {
		t.Fatalf("got %+v, %v", p, err)
	}
	d0, _ := p.Identity().Rates()
	if got := fmt.Sprintf("%.6g", d0); got != "[[-29.1338 0 0 0] [0 -9.83986 0 0] [0 0 -0.767211 0] [0 0 0 -0.259123]]" {
		t.Errorf("got %s", got)
	}
}
