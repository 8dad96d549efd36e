"""From a problem to tables of steps: the parametric LPs, and the loop that covers a range with them."""
