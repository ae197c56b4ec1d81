"""`pof run`: the survey of the inputs, the analysis of each gauge, and the output folder."""
