"""The shop floor: balanced lines, schedules, and plans under chance."""
