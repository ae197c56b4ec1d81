"""The steps of each command, from opened inputs and settings to tables."""
