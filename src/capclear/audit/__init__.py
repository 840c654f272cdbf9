"""Commitments, records, receipts and their verification. docs/formats.md specifies every file and hash."""
