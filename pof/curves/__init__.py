"""A site's frequency curve, and the adjustments that each take a curve and return one."""
