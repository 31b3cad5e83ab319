"""A best-first search for plain lines: straight, with no rules and one worker a station."""
