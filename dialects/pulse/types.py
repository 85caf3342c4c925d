"""The types of ports, frames and waveforms."""

from xdsl.ir import ParametrizedAttribute, TypeAttribute
from xdsl.irdl import irdl_attr_definition

from qstrata.dialects.classical.types import AngleType, ComplexType
from qstrata.dialects.semantics.instructions import WORD_BITS


@irdl_attr_definition
class PortType(ParametrizedAttribute, TypeAttribute):
    """A line to or from the device."""

    name = "pulse.port"


@irdl_attr_definition
class FrameType(ParametrizedAttribute, TypeAttribute):
    """A carrier on a port, with a phase, a frequency and a clock."""

    name = "pulse.frame"


@irdl_attr_definition
class WaveformType(ParametrizedAttribute, TypeAttribute):
    """An envelope, or a trace that has been recorded."""

    name = "pulse.waveform"


PORT, FRAME, WAVEFORM = PortType(), FrameType(), WaveformType()
PHASE = AngleType(WORD_BITS)
IQ = ComplexType(64)
TYPES = (PORT, FRAME, WAVEFORM)
