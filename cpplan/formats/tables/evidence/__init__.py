"""The detectors. Each reports the signs that it sees, and `policy` says what follows from them."""
