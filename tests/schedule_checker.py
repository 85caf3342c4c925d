"""An independent check of a schedule, from the program, the target file and the JSON report alone."""

from itertools import combinations, pairwise


def signal_of(op):
    return "readout" if op["name"] in ("measure", "reset") else "drive" if len(op["qubits"]) == 1 else "flux"


def end_of(op):
    return op["start"] + op["duration"]


def _conflict(resource, one, other):
    qubits, pairs = set(resource.get("qubits", ())), [set(pair) for pair in resource.get("couplings", ())]
    on_qubits = [not qubits.isdisjoint(op["qubits"]) and signal_of(op) for op in (one, other)]
    on_pairs = [set(op["qubits"]) in pairs for op in (one, other)]
    if resource["kind"] == "exclusion":
        return all(on_pairs)
    if resource["kind"] == "detuning":
        return (on_pairs[0] and on_qubits[1] == "drive") or (on_pairs[1] and on_qubits[0] == "drive")
    signal = "drive" if resource["kind"] == "generator" else "readout"
    return on_qubits == [signal, signal] and any(one[key] != other[key] for key in ("name", "start", "duration"))


def problems_with(schedule, written, target):
    """`written` lists the program's ops in order, each as a name, qubits, and the least length of a delay."""
    ops, problems = schedule["ops"], []
    for op in ops:
        if not all(type(op[key]) is int and op[key] >= 0 for key in ("start", "duration")):
            problems.append(f"off the grid: {op}")
        if end_of(op) > schedule["duration"]:
            problems.append(f"after the end: {op}")
    matched = _match(ops, written, target, problems)
    for qubit in range(target["qubits"]):
        wire = [op for op in matched if qubit in op["qubits"]]
        problems += (f"out of order: {a}, {b}" for a, b in pairwise(wire) if end_of(a) > b["start"])
        for a, b in pairwise(op for op in wire if op["name"] not in ("delay", "barrier") and op["duration"]):
            if b["start"] - end_of(a) < target.get("buffers", {}).get(f"{signal_of(a)} {signal_of(b)}", 0):
                problems.append(f"no buffer: {a}, {b}")
    for one, other in combinations([op for op in ops if op["duration"] and op["name"] != "delay"], 2):
        if one["start"] < end_of(other) and other["start"] < end_of(one):
            problems += (f"{r}: {one}, {other}" for r in target.get("resources", ()) if _conflict(r, one, other))
    return problems


def _match(ops, written, target, problems):
    """The scheduled op for each written one. A barrier, which is not reported, stands as early as it can."""
    left, matched = list(ops), []
    for name, qubits, least in written:
        if name == "barrier":
            start = max((end_of(op) for op in matched if set(op["qubits"]) & set(qubits)), default=0)
            matched.append({"name": name, "qubits": qubits, "start": start, "duration": 0})
            continue
        op = next(op for op in left if (op["name"], op["qubits"]) == (name, qubits))
        left.remove(op)
        matched.append(op)
        is_right = (
            op["duration"] > least - 1 if name == "delay" else op["duration"] == target["gates"][name]["duration"]
        )
        problems += [] if is_right else [f"wrong length: {op}"]
    problems += (f"not written: {op}" for op in left)
    return matched
