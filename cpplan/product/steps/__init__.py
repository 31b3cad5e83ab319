"""Assembly steps for a person: their order under gravity, their words, and the parts list."""
