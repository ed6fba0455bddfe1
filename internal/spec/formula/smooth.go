package formula

func (c *coder) smooth(call arguments) value {
	return c.failAt(call.syntax, "s() is not supported; write a spline by its knots, as in x + pos(x - 10) + pos(x - 20)")
}
