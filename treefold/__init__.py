"""Fast constituency and CCG parsing on a CPU."""
