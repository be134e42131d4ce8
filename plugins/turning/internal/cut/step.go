package cut

// stockAt is the metal ahead of the tool, across the feed.
func (s *simulation) stockAt(travel, leftBefore float64) float64 {
	switch {
	case travel < s.stretch.From:
		return 0
	case s.stretch.Fresh:
		return s.stretch.Depth + leftBefore + s.state.Allowance
	}
	return s.stretch.Depth + leftBefore
}

// advance is one step of the cut. It allocates only to solve the modes anew.
func (s *simulation) advance() error {
	if err := s.drive(s.travel); err != nil {
		return err
	}
	in := &s.state.Inputs
	if err := s.table.setTension(in.Tension); err != nil {
		return err
	}
	moved := least(in.FeedRate*s.step, s.pass.End()-s.travel)
	switch {
	case in.Hold > 0:
		moved, in.FeedRate, s.out.CycleTime = 0, 0, s.out.CycleTime+s.step
	case s.travel == s.pass.End():
		in.FeedRate = 0
	case moved < in.FeedRate*s.step:
		s.travel, s.out.CuttingTime = s.pass.End(), s.out.CuttingTime+moved/in.FeedRate
	default:
		s.travel, s.out.CuttingTime = min(s.travel+moved, s.pass.End()), s.out.CuttingTime+s.step
	}

	// Stock and hardness act through their means over the chip.
	stock, hardness := s.stockAt(s.travel, s.stock.at(s.travel)), in.hardening()
	now := mark{angle: s.Tools * s.state.Angle, travel: s.travel, stock: s.last.stock + moved*stock, hardness: s.last.hardness + moved*hardness}
	before := s.surface.behind(now.angle)
	if span := now.travel - before.travel; span > 1e-8 {
		stock, hardness = (now.stock-before.stock)/span, (now.hardness-before.hardness)/span
	}

	c := s.contactAt(s.stretch, s.travel, s.table.at(s.travel), in)
	reach := s.travel
	if c.depth, c.lean = stock, s.leanAt(stock); s.Plunge {
		reach += in.Runout
	} else if s.stretch.Fresh && s.travel >= s.stretch.From {
		c.depth += in.Runout
	}
	c.feed = reach - before.along + c.lean*before.across
	c.scale, c.carried = s.response*(1+hardness)*(1+in.LocalHardness), s.balance.force.Times(1-s.response)
	if s.Vibrates {
		if err := s.sway(&c); err != nil {
			return err
		}
	}
	if err := c.solve(&s.balance); err != nil && s.Vibrates {
		// The steady cut has been found sound, so it is the vibration that has carried the tool in.
		return s.ranAway()
	} else if err != nil {
		return err
	}
	now.along, now.across = reach-s.balance.along, s.balance.across
	if s.balance.feed <= 0 && s.balance.depth > 0 {
		now.along, now.across = before.along, before.across
	}
	s.surface.add(&now)
	s.last, s.state.Position = now, s.Position(s.pass, s.travel)
	s.describe(&s.state, s.stretch, s.travel, &s.balance)
	if s.notePeaks(); s.Vibrates {
		s.load(&c)
	}
	s.turn.add(in.Speed*s.step, min(now.across, c.depth), stock, hardness)
	s.turn.broken = s.turn.broken || in.Hold > 0 || in.Gap > 0
	if s.turn.turned < 1-1e-9 {
		return nil
	}
	if s.Life != nil && s.state.Depth > 0 {
		s.out.Lives += s.Tools * s.turn.turned / in.Speed / s.Life(s.state.CuttingSpeed, (s.travel-s.turn.from)/s.turn.turned/s.Tools, s.state.Depth)
	}
	return s.endRevolution()
}
