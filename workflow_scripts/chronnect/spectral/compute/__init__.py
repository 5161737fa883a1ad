"""The numerics and the test statistics: arrays in, arrays out."""
