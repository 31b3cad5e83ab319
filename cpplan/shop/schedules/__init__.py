"""The searches behind `schedule`. Times and amounts are whole here."""
