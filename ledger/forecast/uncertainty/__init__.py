"""How sure a forecast is: the scatter of a design, and the lives of samples drawn from it."""
