"""What a gauge record is: its site, values, years, coverage and gaps."""
