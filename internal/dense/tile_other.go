//go:build !amd64 || purego

package dense

func bestKernel() kernel { return portable }

func (t *tile) run() { t.portable() }
