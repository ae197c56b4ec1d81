"""Many gauges together: what neighbours lend to a site, and Hosking and Wallis's tests of a region."""
