"""Upper bounds on a minimum, as averages of the objective under densities."""
