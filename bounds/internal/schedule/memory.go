package schedule

// A method's tables take at most about firstBytes, and bytesPerWork for each unit that it has had.
const firstBytes, bytesPerWork = 64e6, 0.06

// employ runs a job of method i, which may take that much work. The other methods
// first release their tables, unless all of them should fit.
func (s *Schedule) employ(i int, work float64, job func() (used float64)) float64 {
	s.held = append(s.held, make([]float64, len(s.Methods)-len(s.held))...)
	bytes := firstBytes + bytesPerWork*(s.held[i]+work)
	for j, held := range s.held {
		if j != i && held > 0 {
			bytes += firstBytes + bytesPerWork*held
		}
	}
	for j, held := range s.held {
		if j != i && held > 0 && bytes > s.Memory {
			s.Methods[j].Release()
			s.held[j] = 0
		}
	}
	used := job()
	s.held[i] += max(used, 1)
	return used
}
