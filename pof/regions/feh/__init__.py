"""The statistical method of the UK's Flood Estimation Handbook (FEH). `study.study_of` is where it starts."""
