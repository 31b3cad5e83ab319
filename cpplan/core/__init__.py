"""What things mean: conditions, problems, plans, measures, results and the checker."""
