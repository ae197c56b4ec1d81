"""Many gauges together: regional priors from a site's donors, and Hosking and Wallis's tests of a region."""
