"""Batched numerical tools: arrays in, arrays out."""
