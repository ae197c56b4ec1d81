"""The writer of Word documents. Import it late, as it loads python-docx and matplotlib."""
