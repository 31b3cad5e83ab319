"""The kinds of rule on stations, a module each. `checkers/line.py` shares no code with them."""
