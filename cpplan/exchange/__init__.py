"""Problems and answers written for other programs: spreadsheets, solvers, graph editors."""
