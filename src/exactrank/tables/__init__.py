"""Tables of critical values and tail probabilities, and the audit of other people's.

`request.table` and `auditing.check.audit` are the entry points. Nothing is imported here, so that
making a table does not load the file reader.
"""
