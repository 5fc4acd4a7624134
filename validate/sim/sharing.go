package sim

// sharer is a server under processor sharing. All its jobs advance at one rate,
// so it keeps the service that each has had since some origin, and a job is done
// when that reaches the job's mark.
type sharer struct {
	attained, since float64
	marks           calendar // an event's id is a job
	stamp           int32    // of the one completion that is not void
}

// rate is the share of a worker that each job gets.
func (s *sharer) rate(workers int) float64 { return min(1, float64(workers)/float64(len(s.marks))) }

func (s *sharer) add(id int32, work, now float64, workers int) {
	if len(s.marks) == 0 {
		s.attained = 0
	} else {
		s.attained += (now - s.since) * s.rate(workers)
	}
	s.since = now
	s.marks.push(event{time: s.attained + work, id: id})
}

// finish removes the job that is due now.
func (s *sharer) finish(now float64) int32 {
	done := s.marks.pop()
	s.attained, s.since = done.time, now
	return done.id
}

// reschedule voids the server's completion, and enters the next if it has a job.
func (s *sharer) reschedule(due *calendar, server int32, workers int) {
	if s.stamp++; len(s.marks) > 0 {
		due.push(event{s.since + max(0, s.marks.next()-s.attained)/s.rate(workers), server, s.stamp})
	}
}

func (s *sharer) shift(by float64) {
	s.marks.shift(s.attained)
	s.attained, s.since = 0, s.since-by
}
