"""Our patterns are xDSL's: its own walker can stand in for our driver."""

import pytest
from harness import HEADER, ROOT, assert_same, of_source, of_streams
from hypothesis import given, settings
from random_programs import EXTERNS, programs
from xdsl.pattern_rewriter import GreedyRewritePatternApplier, PatternRewriter, PatternRewriteWalker

import qstrata
from qstrata.dialects.ir.rewriting import PatternDriver

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")


def use_xdsls_walker(patch):
    """Give the names of the patterns that were tried."""
    tried, own_run = set(), PatternDriver.run

    def applier(driver):
        tried.update(type(pattern).__name__ for pattern in driver.patterns)
        return GreedyRewritePatternApplier(driver.patterns, dce_enabled=False)

    def run(driver, block):
        if block.parent_op().name == "builtin.module":
            PatternRewriteWalker(applier(driver)).rewrite_region(block.parent)
        else:
            own_run(driver, block)  # The linker opens a calibration's body by steps that are its own.

    def run_once(driver, ops):
        for op in ops:
            applier(driver).match_and_rewrite(op, PatternRewriter(op))

    def apply_patterns(patterns, module):
        run(PatternDriver(patterns), module.body.block)

    patch.setattr(PatternDriver, "run", run)
    patch.setattr(PatternDriver, "run_once", run_once)
    patch.setattr("qstrata.dialects.ir.rewriting.apply_patterns", apply_patterns)
    return tried


@settings(max_examples=settings().max_examples // 2)
@given(programs)
def test_random_programs_keep_their_distribution(source):
    wanted = of_source(source, {"theta": 0.7}, EXTERNS)
    with pytest.MonkeyPatch.context() as patch:
        tried = use_xdsls_walker(patch)
        assert_same(of_streams(source, {"theta": 0.7}, EXTERNS, target="line:4"), wanted)
    assert {"FoldArithmetic", "ExpandGate", "DecomposeWideGate", "Linker", "ForToWhile"} <= tried


@pytest.mark.parametrize(
    ("source", "kind", "target", "pattern"),
    [
        (ROOT / "examples/feedback.qasm", "eqasm", "cc_light", "SelectInstruction"),
        (HEADER + "input duration d; for int i in [1:99] { delay[2 * d] $0; x $0; }", "schedule", None, "DelayToWait"),
        (
            HEADER + "float a = 0.1; defcal p1 $0 { play(drive_ch($0), constant(a, 8dt)); } p1 $0; a = 0.2; p1 $0;",
            "streams",
            None,
            "PassSharedVariables",
        ),
    ],
)
def test_conversions_give_the_same_output(monkeypatch, source, kind, target, pattern):
    wanted = qstrata.emit(source, kind, target)
    tried = use_xdsls_walker(monkeypatch)
    assert qstrata.emit(source, kind, target) == wanted and pattern in tried
