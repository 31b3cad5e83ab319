"""The Monte Carlo behind `simulate`. Arrays have a row a run and a column a task."""
