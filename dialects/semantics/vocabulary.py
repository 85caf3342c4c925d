"""OpenQASM's keywords and built-in names, which the front end and the printers share."""

SCALAR_TYPES = frozenset(("bit", "int", "uint", "float", "angle", "bool", "duration", "stretch", "complex"))
KEYWORDS = SCALAR_TYPES | frozenset(
    """OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else end return
    for while in switch case default nop pragma input output const readonly mutable qreg qubit creg array
    void gphase inv pow ctrl negctrl durationof delay reset measure barrier true false im""".split()
)
BUILT_IN_CONSTANTS = frozenset("pi π tau τ euler ℇ U".split())
BUILT_IN_FUNCTIONS = frozenset(
    "sin cos tan arcsin arccos arctan exp log sqrt floor ceiling mod popcount rotl rotr real imag sizeof".split()
)

STDGATES = frozenset(
    """p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu CX phase cphase id
    u1 u2 u3""".split()
)
QELIB1 = frozenset("u3 u2 u1 cx id x y z h s sdg t tdg rx ry rz cz cy ch ccx crz cu1 cu3".split())
QISKIT_ADDITIONS = frozenset("u0 u p sx sxdg swap cswap crx cry cp csx cu rxx rzz rccx rc3x c3x c3sqrtx c4x".split())
"""Qiskit's copy of `qelib1.inc` has these too. A program may define them itself."""

LIBRARIES = {"stdgates.inc": STDGATES, "qelib1.inc": QELIB1 | QISKIT_ADDITIONS}
"""The built-in include files, and the gates of the table that each one offers."""
