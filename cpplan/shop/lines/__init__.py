"""The searches behind `balance`. Tasks are numbers here, and times are whole."""
