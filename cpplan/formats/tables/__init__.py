"""Task tables: one row a task, in a CSV file or a workbook."""
