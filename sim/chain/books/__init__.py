"""The books of an executed plan: its postings, the audit of an assignment, and their tables. No solver is used."""
