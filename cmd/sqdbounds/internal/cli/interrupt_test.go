package cli

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
)

func TestInterruptibleEndsABlockedRead(t *testing.T) {
	silent, w := io.Pipe()
	defer w.Close()
	ctx, cancel := context.WithCancel(t.Context())
	r := Interruptible(ctx, io.MultiReader(strings.NewReader("head"), silent))
	head := make([]byte, 4)
	if _, err := io.ReadFull(r, head); err != nil || string(head) != "head" {
		t.Fatalf("got %q, %v", head, err)
	}
	go cancel()
	if _, err := r.Read(head); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
