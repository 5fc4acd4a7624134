package param

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/bounds/fit"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/trace"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// Samples are measured service times, beside the law that stands for them in a proof.
type Samples struct {
	Column string `json:"column"`
	Count  int    `json:"samples"`
	// Mean is in Unit, which is "s", or empty if the file gives bare numbers.
	Mean      float64 `json:"mean"`
	Unit      string  `json:"unit,omitempty"`
	SCV       float64 `json:"scv"`
	FittedSCV float64 `json:"fitted_scv"`
	Phases    int     `json:"phases"`

	file *trace.Samples
	law  bounds.Service
	// digest goes into a Key, since a file may change under the same name.
	digest string
}

func readSamples(files arrivals.Files, argument string) (*Samples, error) {
	if argument == "" {
		return nil, errors.New("samples needs a file of service times, as in samples:times.csv")
	}
	file, err := arrivals.Read(files, argument, trace.ReadSamples)
	if err != nil {
		return nil, err
	}
	r, err := fit.Service(file.Times)
	if err != nil {
		return nil, fmt.Errorf("no law fits the service times: %w", err)
	}
	hash, word := sha256.New(), make([]byte, 8)
	for _, x := range file.Times {
		binary.LittleEndian.PutUint64(word, math.Float64bits(x))
		hash.Write(word)
	}
	return &Samples{
		Column: file.Column, Count: len(file.Times), Mean: r.Mean, Unit: unless(!file.Seconds, "s"),
		SCV: r.SCV, FittedSCV: r.FittedSCV, Phases: r.Service.Phases(),
		file: file, law: r.Service, digest: fmt.Sprintf("%x", hash.Sum(nil)[:8]),
	}, nil
}

// setService takes a law, or a file of samples. Their mean, if they have a unit,
// is the service time until one is given.
func (s *Spec) setService(text string) (err error) {
	name, argument, _ := strings.Cut(text, ":")
	if !strings.EqualFold(strings.TrimSpace(name), "samples") {
		s.Service, err = parseLaw(text)
		return err
	}
	argument = strings.TrimSpace(argument)
	if s.Samples, err = readOnce(s, "samples "+argument, func() (*Samples, error) { return readSamples(s.Files, argument) }); err != nil {
		return err
	}
	if s.Service = (sim.Samples{Times: s.Samples.file.Times}); s.Samples.Unit == "" || s.Given("service-time") {
		return nil
	}
	if err := s.set(Lookup("service-time"), "service-time", s.Samples.meanText()); err != nil {
		return fmt.Errorf("their mean of %s %w", s.Samples.meanText(), err)
	}
	s.measuredTime = true
	return nil
}

func (s *Spec) clearService() {
	if s.Service, s.Samples = nil, nil; s.measuredTime {
		s.Clear("service-time")
	}
}

func (s *Spec) setServiceTime(text string) (err error) {
	s.ServiceTime, err = value.ParseTime(text)
	return err
}

func (s *Spec) clearServiceTime() { s.ServiceTime, s.measuredTime = value.Time{}, false }

func (m *Samples) meanText() string {
	if m.Mean < 1 {
		return sixDigits(1000*m.Mean) + "ms"
	}
	return sixDigits(m.Mean) + "s"
}

// samplesNotes says how the samples were read and scaled.
func (s Spec) samplesNotes() []string {
	m := s.Samples
	if m == nil {
		return nil
	}
	notes := m.file.Notes
	if m.Unit != "" && math.Abs(s.ServiceTime.Seconds()/m.Mean-1) > 0.01 {
		notes = append(notes[:len(notes):len(notes)], fmt.Sprintf("The samples have a mean of %s, and were scaled to --service-time.", m.meanText()))
	}
	return notes
}

func (m *Samples) sentence() string {
	law := "exponential"
	switch {
	case m.FittedSCV > 1:
		law = "hyperexponential"
	case m.FittedSCV < 1:
		law = fmt.Sprintf("Erlang with %d stages", m.Phases)
	}
	return fmt.Sprintf("The %s service times have an SCV of %s. The proof is for a fitted law: %s, with an SCV of %s.",
		output.Count(int64(m.Count)), output.Short(m.SCV, 3), law, output.Short(m.FittedSCV, 3))
}
