"""What the user asks for: options, configs, PeakFQ specifications and the schema."""
