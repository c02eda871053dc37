"""From what a student hands in to marks: reading the files, judging each answer, and the table."""
