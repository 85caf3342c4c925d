"""What an operation raises when it has no result."""


class ExecutionError(Exception):
    """An operation has no result for these operands. The caller knows where it happened."""
