"""The graphs of the CCG parser."""
