"""Settings, the steps of an analysis, and runs over one gauge or many."""
