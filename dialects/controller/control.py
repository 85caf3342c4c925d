"""Instructions that decide what a controller does next, and when."""

from xdsl.irdl import irdl_op_definition, prop_def

from qstrata.dialects.controller.operands import ImmediateAttr, LabelAttr, RegisterAttr, Value, ValueAttr, value_attr
from qstrata.dialects.controller.programs import InstructionOp


@irdl_op_definition
class WaitOp(InstructionOp):
    """Let some ticks pass.

    controller.wait(24)
    """

    name = "controller.wait"
    ticks = prop_def(ValueAttr)

    def __init__(self, ticks: Value) -> None:
        super().__init__(properties={"ticks": value_attr(ticks)})


@irdl_op_definition
class ClockOp(InstructionOp):
    """Read the low 32 bits of the time.

    controller.clock(r0)
    """

    name = "controller.clock"
    destination = prop_def(RegisterAttr)

    def __init__(self, destination: RegisterAttr) -> None:
        super().__init__(properties={"destination": destination})


@irdl_op_definition
class WaitUntilOp(InstructionOp):
    """Wait until some ticks after a reading of the clock. It is a run-time error if that time has passed.

    controller.wait_until(r0, 240)
    """

    name = "controller.wait_until"
    start = prop_def(ValueAttr)
    ticks = prop_def(ImmediateAttr)

    def __init__(self, start: Value, ticks: int) -> None:
        super().__init__(properties={"start": value_attr(start), "ticks": ImmediateAttr(ticks)})


@irdl_op_definition
class JumpOp(InstructionOp):
    """Go to a label.

    controller.jump(loop0)
    """

    name = "controller.jump"
    label = prop_def(LabelAttr)

    def __init__(self, label: LabelAttr) -> None:
        super().__init__(properties={"label": label})


@irdl_op_definition
class BranchIfOp(InstructionOp):
    """Go to a label if a value is not zero.

    controller.branch_if(r0, loop0)
    """

    name = "controller.branch_if"
    condition = prop_def(ValueAttr)
    label = prop_def(LabelAttr)

    def __init__(self, condition: Value, label: LabelAttr) -> None:
        super().__init__(properties={"condition": value_attr(condition), "label": label})


@irdl_op_definition
class BranchUnlessOp(InstructionOp):
    """Go to a label if a value is zero.

    controller.branch_unless(r0, done0)
    """

    name = "controller.branch_unless"
    condition = prop_def(ValueAttr)
    label = prop_def(LabelAttr)

    def __init__(self, condition: Value, label: LabelAttr) -> None:
        super().__init__(properties={"condition": value_attr(condition), "label": label})


@irdl_op_definition
class CallOp(InstructionOp):
    """Go to a label, and come back at `return`.

    controller.call(report)
    """

    name = "controller.call"
    label = prop_def(LabelAttr)

    def __init__(self, label: LabelAttr) -> None:
        super().__init__(properties={"label": label})


@irdl_op_definition
class ReturnOp(InstructionOp):
    """Go back to the instruction after the latest `call`.

    controller.return()
    """

    name = "controller.return"

    def __init__(self) -> None:
        super().__init__()


@irdl_op_definition
class HaltOp(InstructionOp):
    """End this controller's part in the shot.

    controller.halt()
    """

    name = "controller.halt"

    def __init__(self) -> None:
        super().__init__()
