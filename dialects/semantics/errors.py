"""The run-time error of an operation that has no result."""


class ExecutionError(Exception):
    """An operation has no result for these operands. The caller adds the source location."""
